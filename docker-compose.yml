services:
  signwalk:
    build: .
    restart: unless-stopped
    ports:
      # The service has no authentication, so only this machine may reach it.
      - "127.0.0.1:8080:8080"
    environment:
      SIGNWALK_WORKERS: "${SIGNWALK_WORKERS:-2}"
    volumes:
      - data:/data

volumes:
  data:
