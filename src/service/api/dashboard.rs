//! The dashboard's files, which are built into the binary.

use axum::Router;
use axum::http::header;
use axum::routing::get;

/// The content security policy: the dashboard loads nothing from elsewhere, and no other page may frame it.
const POLICY: &str = "default-src 'self'; img-src 'self' data: blob:; frame-ancestors 'none'; base-uri 'none'";

macro_rules! assets {
    ($($name:literal),* $(,)?) => {
        [("/", include_str!("../../../web/index.html")), $((concat!("/assets/", $name), include_str!(concat!("../../../web/assets/", $name)))),*]
    };
}

pub(super) fn routes<S: Clone + Send + Sync + 'static>() -> Router<S> {
    let files = assets![
        "style.css",
        "app.js",
        "api.js",
        "dom.js",
        "list.js",
        "submit.js",
        "fields.js",
        "check.js",
        "again.js",
        "job.js",
        "answer.js",
        "downloads.js",
        "sparsifier.js",
        "edge-split.js",
        "walk.js",
        "report.js",
        "graph.js",
        "charts.js",
        "pictures.js",
        "profile.js",
        "theorem.js",
        "layouts.js",
        "examples.js",
        "worker.js",
    ];
    files.into_iter().chain([("/assets/report.css", signwalk_formats::REPORT_STYLE)]).fold(
        Router::new(),
        |router, (path, text)| {
            let kind = match path.rsplit('.').next() {
                Some("js") => "text/javascript; charset=utf-8",
                Some("css") => "text/css; charset=utf-8",
                _ => "text/html; charset=utf-8",
            };
            let headers = [
                (header::CONTENT_TYPE, kind),
                (header::CONTENT_SECURITY_POLICY, POLICY),
                (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
                (header::CACHE_CONTROL, "no-cache"),
            ];
            router.route(path, get(async move || (headers, text)))
        },
    )
}
