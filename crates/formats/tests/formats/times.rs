use telexpr_formats::{InputZone, Options, Precision, parse_time};

/// 2014-04-10T00:04:00Z
const SECONDS: i64 = 1_397_088_240;
const NANOS: i64 = SECONDS * 1_000_000_000;

#[test]
fn one_instant_has_many_spellings() {
    let spellings = "2014-04-10T00:04:00Z | 2014-04-10 00:04:00 | 2014-04-10t00:04z
        2014-04-10T05:34:00+05:30 | 2014-04-09 19:04:00 -0500 | 2014-04-10 02:04:00+02
        2014-04-10 00:04:00 +0000 UTC | 2014-04-10 00:04:00.000 UTC | 2014/04/10 00:04 | 2014/4/10 0:04
        10.04.2014 00:04:00 | 10.4.14 0:04 | 10 April 2014 00:04 | 10-Apr-14 12:04 AM
        April 10th, 2014 at 12:04 a.m. | Apr 9, 2014, 11:04:00 PM GMT-1 | Thu, 10 Apr 2014 00:04:00 GMT
        Thu Apr 10 00:04:00 UTC 2014 | 10/Apr/2014:00:04:00 +0000 | 20140410T000400Z | 20140410000400
        Apr 10, 2014 @ 00:04:00.000
        1397088240 | 1397088240.0 | 1397088240000 | 1397088240000000 | 1397088240000000000 | 1.39708824E+09";
    for text in spellings.split(['|', '\n']) {
        assert_eq!(parse_time(text, &Options::default()), Ok(NANOS), "{text}");
    }
}

#[test]
fn fractions_are_exact() {
    for text in ["1397088240.123456789", "1397088240123.456789", "2014-04-10 00:04:00,1234567891"] {
        assert_eq!(parse_time(text, &Options::default()), Ok(NANOS + 123_456_789), "{text}");
    }
    assert_eq!(parse_time("-1.5", &Options::default()), Ok(-1_500_000_000));
}

#[test]
fn what_is_no_time_is_refused() {
    for text in [
        "",
        "noon",
        "Apr 10 00:04:00",
        "2014-02-30",
        "2014-04-10 25:00",
        "2014-04-10 13:00 PM",
        "2014-04-10 00:04 EST",
        "9999-01-01",
        "1e30",
        "03/04/2014",
    ] {
        assert!(parse_time(text, &Options::default()).is_err(), "{text}");
    }
}

#[test]
fn a_format_settles_the_rest() {
    for (format, text) in [
        ("dmy", "10/04/2014 00:04"),
        ("mdy", "4/10/14 12:04:00 AM"),
        ("%d/%m/%Y %H:%M", "10/04/2014 00:04"),
        ("%m/%d/%Y", "04/10/2014 00:04"),
        ("%H.%M %y|%j %z", "01.04 14|100 +0100"),
        ("%s", "1397088240"),
        ("excel", "41739.0027777778"),
    ] {
        let options = Options { time_format: format.parse().ok(), ..Options::default() };
        assert_eq!(parse_time(text, &options), Ok(NANOS), "{format}");
    }
}

#[test]
fn the_zone_applies_only_where_there_is_no_offset() {
    let zone = Some(InputZone::new(|local| local - 7200));
    let options = Options { zone, precision: Some(Precision::Millis), ..Options::default() };
    assert_eq!(parse_time("2014-04-10 02:04", &options), Ok(NANOS));
    assert_eq!(parse_time("2014-04-10 00:04Z", &options), Ok(NANOS));
    assert_eq!(parse_time("5", &options), Ok(5_000_000));
}
