FROM rust:1.95-slim-trixie AS build
WORKDIR /src
COPY . .
RUN --mount=type=cache,target=/usr/local/cargo/registry \
    --mount=type=cache,target=/src/target \
    cargo build --release --locked --bin signwalk && cp target/release/signwalk /signwalk

FROM debian:trixie-slim
RUN useradd --uid 10001 --no-create-home --shell /usr/sbin/nologin signwalk \
    && install -d -o signwalk -g signwalk /data
COPY --from=build /signwalk /usr/local/bin/signwalk
USER 10001
WORKDIR /data
VOLUME /data
# On this address the service starts only with SIGNWALK_API_KEYS, or with SIGNWALK_ALLOW_OPEN_ACCESS=true.
ENV SIGNWALK_LISTEN=0.0.0.0:8080 \
    SIGNWALK_DATABASE=sqlite:///data/signwalk.db
EXPOSE 8080
HEALTHCHECK --interval=30s --timeout=5s --start-period=10s CMD ["signwalk", "health"]
ENTRYPOINT ["signwalk"]
CMD ["serve"]
