use std::collections::HashMap;

use crate::data;
use crate::harness::telexpr;

/// The haversine formula in its `atan2` form, on latitudes and longitudes in radians.
pub(crate) fn kilometres([lat1, lon1]: [f64; 2], [lat2, lon2]: [f64; 2]) -> f64 {
    let half_chord = ((lat2 - lat1) / 2.0).sin().powi(2)
        + lat1.cos() * lat2.cos() * ((lon2 - lon1) / 2.0).sin().powi(2);
    6371.0 * 2.0 * half_chord.sqrt().atan2((1.0 - half_chord).sqrt())
}

#[test]
fn the_mileage_of_each_bus() {
    let (path, messages) = data("vehicles/austin-route-801.flespi.jsonl");
    let output =
        telexpr(&["eval", "-d", "flespi", "--key", "ident", "mileage()", &path], "").quiet();
    assert_eq!(output.lines().count(), messages.lines().count());

    let (mut last, mut total) = (HashMap::new(), 0.0);
    for (message, answer) in messages.lines().zip(output.lines()) {
        let message: serde_json::Value = message.parse().unwrap();
        let here = ["position.latitude", "position.longitude"]
            .map(|name| message[name].as_f64().unwrap().to_radians());
        let before = last.insert(message["ident"].to_string(), here);
        let expected = before.map_or(0.0, |before| kilometres(before, here));
        assert!((expected - answer.parse::<f64>().unwrap()).abs() < 1e-9, "{message}: {answer}");
        total += expected;
    }
    assert_eq!(last.len(), 12);
    assert!(total > 1000.0, "{total}");
}

#[test]
fn the_vendors_sample_as_an_array_and_as_a_rest_reply() {
    let (_, array) = data("vehicles/flespi-vendor-sample.json");
    for input in [format!(r#"{{"result":{array}}}"#), array] {
        assert_eq!(
            telexpr(&["eval", "-d", "flespi", "ident == '12345*'"], input).quiet(),
            "true\n"
        );
    }
}
