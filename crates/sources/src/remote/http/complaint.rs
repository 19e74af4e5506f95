//! A server's own words, out of the body of a failed request.

use serde_json::Value;

/// Where OpenTSDB, Elasticsearch and InfluxDB put them, the most telling first.
const PLACES: [&str; 5] =
    ["/error/message", "/error/root_cause/0/reason", "/error/reason", "/error", "/message"];

pub(super) fn of(body: &str) -> String {
    let body = body.trim();
    if body.starts_with('<') {
        return without_markup(body);
    }
    let json: Value = serde_json::from_str(body).unwrap_or_default();
    PLACES.iter().find_map(|place| json.pointer(place)?.as_str()).unwrap_or(body).to_owned()
}

/// The text of a page's body, as proxies and Graphite send.
fn without_markup(page: &str) -> String {
    let body = page.find("<body").map_or(page, |start| &page[start..]);
    let texts = body.split('<').filter_map(|element| Some(element.split_once('>')?.1.trim()));
    texts.filter(|text| !text.is_empty()).collect::<Vec<_>>().join(" ")
}
