use std::io::Write;

use telexpr_formats::{Decimal, FieldType, Options, Precision};

use crate::invariants::{reader, transcript};
use crate::{read, read_with, values};

const CLEAN: &str =
    "time,site,level\n2014-04-10 00:04:00,Zürich,1.5\n2014-04-20 00:09:00,Köln,1234.5\n";
const WANTED: &[&str] = &["@time", "site", "level"];
const ROWS: [&str; 2] =
    ["2014-04-10T00:04:00Z \"Zürich\" 1.5", "2014-04-20T00:09:00Z \"Köln\" 1234.5"];

#[test]
fn a_table_reads_the_same_however_it_was_saved() {
    let semicolons = CLEAN.replace(',', ";");
    for variant in [
        CLEAN.to_owned(),
        format!("\u{feff}{CLEAN}"),
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        CLEAN.replace(',', "\t"),
        CLEAN.replace(',', " , "),
        CLEAN.replace(",1", ",\u{a0}1"),
        CLEAN.replace('\n', ",\n"),
        CLEAN.replace('\n', "\n,,\n\n  \n"),
        CLEAN.replace("time", "Time").trim_end().to_owned(),
        format!("\"{}\"\n", CLEAN.trim_end().replace(',', "\",\"").replace('\n', "\"\n\"")),
        format!("sep=|\n{}", CLEAN.replace(',', "|")),
        format!("Water levels, April\n\n{CLEAN}"),
        format!("Water levels,,\n,,\n{CLEAN}"),
        format!("# exported today\n{CLEAN}time,site,level\n"),
        format!("```csv\n{CLEAN}```\n"),
        semicolons.replace('.', ","),
        semicolons.replace("1.5", "1,5").replace("1234.5", "1.234,5"),
        CLEAN.replace("1.5", "\"1,5\"").replace("1234.5", "\"1234,5\""),
        CLEAN.replace("1234.5", "\"1,234.5\""),
        CLEAN.replace("2014-04-10", "10/04/2014").replace("2014-04-20", "20/04/2014"),
        CLEAN.replace("2014-04-10", "4/10/2014").replace("2014-04-20", "4/20/2014"),
        semicolons,
    ] {
        assert_eq!(values(&variant, WANTED), ROWS, "{variant}");
    }
}

#[test]
fn encodings_and_gzip_are_detected() {
    let utf16 = |to_bytes: fn(u16) -> [u8; 2], mark: &str| -> Vec<u8> {
        format!("{mark}{CLEAN}").encode_utf16().flat_map(to_bytes).collect()
    };
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(&utf16(u16::to_le_bytes, "\u{feff}")).unwrap();
    let western = CLEAN.chars().map(|c| c as u8).collect();
    for variant in [
        utf16(u16::to_be_bytes, "\u{feff}"),
        utf16(u16::to_le_bytes, ""),
        gzip.finish().unwrap(),
        western,
    ] {
        assert_eq!(values(variant, WANTED), ROWS);
    }
}

#[test]
fn another_code_page_must_be_named() {
    let input = b"a,b\n\xcc\xee\xf1\xea\xe2\xe0,1\nx,2\n";
    let refusal = "2! the text is not UTF-8; name its encoding, as in `--encoding windows-1251`";
    assert_eq!(read(input, &["a"]), [refusal, "3: \"x\""]);
    let options = Options { encoding: "cp1251".parse().ok(), ..Options::default() };
    assert_eq!(read_with(input, &["a"], &options)[0], "2: \"Москва\"");
}

#[test]
fn details_of_an_export_are_not_its_header() {
    for preamble in [
        "Device,Logger 7\nSerial,12345\n\n",
        "Logger id=7\n",
        "By,Ann\nOn,2020-01-01\n",
        ",Group\n",
    ] {
        let rows = read(format!("{preamble}time,v\n1,2\n3,4\n5,6\n"), &["v"]);
        assert_eq!(
            rows.iter().map(|row| &row[3..]).collect::<Vec<_>>(),
            ["2", "4", "6"],
            "{preamble}"
        );
    }
}

#[test]
fn a_title_may_have_as_many_commas_as_the_header() {
    for title in ["Site report, April\n", "Site report, April\n\n"] {
        assert_eq!(values(format!("{title}host,v\nx,1\ny,2\n"), &["v"]), ["1", "2"]);
    }
    assert_eq!(values("host, v\nx,y\nz,w\n", &["v"]), ["\"y\"", "\"w\""]);
    assert_eq!(values("host, v\nx,y\n", &["v"]), ["\"y\""]);
}

#[test]
fn a_stream_cannot_foresee_its_header_but_finds_it() {
    let input = b"Device,Logger 7\nSerial,12345\n\ntime;v;w\n1;2,5;3\n";
    let rows = transcript(&reader(&["v"], &Options::default()), input, (3, false));
    assert_eq!(rows, ["2: -", "5: 2.5"]);
}

#[test]
fn unusual_tables_keep_their_first_line_as_header() {
    assert_eq!(values("v\n1\n2", &["v"]), ["1", "2"]);
    assert_eq!(values("v\n1,5\n2", &["v"]), ["1.5", "2"]);
    assert_eq!(values("Readings\n\nv\n1\n", &["v"]), ["1"]);
    assert_eq!(values("a,v\nx,y\nz,time\n", &["v"]), ["\"y\"", "\"time\""]);
    assert_eq!(values(",v\nx,y\n", &["v"]), ["\"y\""]);
    assert_eq!(values("id,2019,v\nx,1,2\ny,z,w\nq,1,3", &["v"]), ["2", "\"w\"", "3"]);
    assert_eq!(values("v,v,\"w\nx\"\n1,2,3", &["v", "v_2", "w\nx"]), ["1 2 3"]);
    assert_eq!(values("a,v\n", &["v"]), [""; 0]);
    assert!(
        read("2014-04-10,1.5\n2014-04-11,2.5\n", &[])[0].contains("CSV needs a first row of names")
    );
}

#[test]
fn joined_files_keep_their_own_columns() {
    let input =
        "time,a,b\n1,1.5,2\n2,3,4\ntime,b,a\n3,6,5\ntime,a,c,b\n4,7,0,8\n5,7,0,8\n6,7,0,8\n";
    assert_eq!(values(input, &["a", "b"]), ["1.5 2", "3 4", "5 6", "7 8", "7 8", "7 8"]);
    for input in [
        "a,b\n1,2\n3,4\nb,a\n6,5\n",
        "a , b \n1 , 2 \n3 , 4 \na , b \n5 , 6 \n",
        "a,b,c\n1,2,0\n3,4,0\nc,b,d,a\n0,6,0,5\n",
        "a,time,b\n1,0,2\n3,0,4\n\"b\",\"time\",\"a\"\n6,0,5\n",
        "\u{feff}time,a,b\r\n0,1,2\r\n\u{feff}time,a,b\r\n0,3,4\r\n\u{feff}b,a,time\r\n6,5,0\r\n",
    ] {
        assert_eq!(values(input, &["a", "b"]), ["1 2", "3 4", "5 6"], "{input}");
    }
}

#[test]
fn a_joined_header_that_is_not_followed_is_reported() {
    for header in ["Time,b,a", "ts,x,y", "\"date\",\"b\",\"a\"", "b,a,timestamp"] {
        let rows = values(format!("time,a,b\n0,1,2\n0,3,4\n{header}\n0,6,5\n"), &["a"]);
        assert!(rows[2].contains("another file's header"), "{header}: {rows:?}");
    }
}

#[test]
fn a_row_that_holds_a_name_is_no_header() {
    assert_eq!(values("time,day\nLunch,Sun\nDinner,Sat\n", &["day"]), ["\"Sun\"", "\"Sat\""]);
    assert_eq!(values("time,kind\n,time\n1,kind\n", &["kind"]), ["\"time\"", "\"kind\""]);
    assert_eq!(values("id,kind\nkind,kind\nx,kind\n", &["id"]), ["\"kind\"", "\"x\""]);
}

#[test]
fn gaps_are_missing_among_numbers_and_words_among_text() {
    let input = "n,region,ok\nNA,NA,TRUE\nN/A,EU,False\nnull,,true\nNaN,None,\n2,Nan,NA\n";
    let rows = ["- \"NA\" true", "- \"EU\" false", "- - true", "NaN \"None\" -", "2 \"Nan\" -"];
    assert_eq!(values(input, &["n", "region", "ok"]), rows);
    assert_eq!(values("time,v\n1,undefined\n2,3\n", &["v"]), ["-", "3"]);
}

#[test]
fn a_comma_that_could_be_either_is_settled_or_refused() {
    assert!(values("a\tb\n1,234\t1\n", &["a"])[0].contains("`--decimal ,`"));
    assert_eq!(values("a\tb\n1,234\t1\n1,5\t1\n", &["a"]), ["1.234", "1.5"]);
    assert_eq!(values("a\tb\n1,234\t1\n1\t1.5\n", &["a"]), ["1234", "1"]);
    assert_eq!(values("a;b\n1,234;1.5\n", &["a"]), ["1.234"]);
    assert_eq!(values("a;b\n1.234;1\n", &["a"]), ["1.234"]);
    assert_eq!(read("a;b\n1.234;1\n1;1,5\n", &["a"]), ["2: 1234", "3: 1"]);
    assert!(values("a,b\n\"1,5\",1\n1.234,1\n", &["a"])[1].contains("`--decimal .`"));
    assert_eq!(values("a;b\n1,5;10.100.200.250\n", &["b"]), ["\"10.100.200.250\""]);
    let options = Options { decimal: Some(Decimal::Point), ..Options::default() };
    assert_eq!(read_with("a;b\n1,234;1\n", &["a"], &options), ["2: 1234"]);
}

#[test]
fn a_date_that_could_be_either_is_refused() {
    assert!(values("time,a\n03/04/2014,1\n", &["@time"])[0].contains("`--time-format dmy`"));
    assert_eq!(values("time,a\n03/04/2014,1\n", &["a"]), ["1"]);
}

#[test]
fn the_first_time_tells_dates_in_bare_digits_from_unix_times() {
    let times = |rows: &str| values(format!("time,a\n{}", rows.replace(' ', ",1\n")), &["@time"]);
    assert_eq!(times("20140413 19991231 "), ["2014-04-13T00:00:00Z", "1999-12-31T00:00:00Z"]);
    assert_eq!(times("201404130905 "), ["2014-04-13T09:05:00Z"]);
    assert_eq!(times("19991231235959 "), ["1999-12-31T23:59:59Z"]);
    assert_eq!(times("0 20140413 "), ["1970-01-01T00:00:00Z", "1970-08-22T02:33:33Z"]);
    assert_eq!(times("86400101 "), ["1972-09-27T00:01:41Z"]);
    assert!(times("20140413 20140432 ")[1].contains("is not a time"));
    let options = Options { precision: Some(Precision::Seconds), ..Options::default() };
    assert_eq!(
        read_with("time,a\n20140413,1\n", &["@time"], &options),
        ["2: 1970-08-22T02:33:33Z"]
    );
}

#[test]
fn types_can_be_forced() {
    let types = vec![("zip".into(), FieldType::Str), ("n".into(), FieldType::Int)];
    let rows = read_with(
        "zip,n\n007,12.0\n1,NA\n2,1.5",
        &["zip", "n"],
        &Options { types, ..Options::default() },
    );
    assert_eq!(rows, ["2: \"007\" 12i", "3: \"1\" -", "4! `1.5` in `n` is not an int"]);
}

#[test]
fn a_bad_row_costs_itself() {
    assert_eq!(
        read("time,a\n1,\"x\"\"\n2,y\"\n3,\"open\n4\n5,5\" pipe\n6,\"z\"\nTotal,9\n", &["a"]),
        [
            r#"2: "x\"\n2,y""#,
            "4! malformed CSV at column 8: a quote is not closed",
            "5! malformed CSV: 1 cell under a header of 2",
            r#"6: "5\" pipe""#,
            r#"7: "z""#,
            "8! a row of totals is not a message",
        ]
    );
}

#[test]
fn annotations_give_types_defaults_tags_and_the_named_field() {
    let input = "#group,false,false,false,false,true,true,true\r
#datatype,string,long,dateTime:RFC3339,double,string,string,string\r
#default,mean,,,,,,\r
,result,table,_time,_value,_field,_measurement,id\r
,,0,1970-01-01T00:00:01Z,1,lat,gulls,007\r
\r
#datatype,string,long,unsignedLong,string,duration\r
,result,table,_value,_field,age\r
,max,1,2,lon,1h30m\r
";
    assert_eq!(
        read(input, &["result", "table", "@time", "lat", "lon", "@series", "age"]),
        [
            r#"5: "mean" 0i 1970-01-01T00:00:01Z 1 - "gulls,id=007" -"#,
            r#"9: "max" 1i - - 2u - "1h30m""#
        ]
    );
}
