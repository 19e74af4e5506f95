use super::*;

/// The failures, then each series as `metric{tags} time=value…`.
fn loaded(text: &str, keys: &[&str]) -> Vec<String> {
    let mut options = Options::default();
    options.limits[Limit::Message] = 200;
    let keys: Vec<String> = keys.iter().map(|&key| key.into()).collect();
    let (mut loader, mut lines) = (Loader::new(options, &keys), Vec::new());
    let mut report = |outcome: Result<(), ReadError>| {
        lines.extend(outcome.err().map(|error| error.to_string()));
        ControlFlow::Continue(())
    };
    loader.load(text.as_bytes(), &mut report).unwrap();
    lines.extend(loader.finish().dump());
    lines
}

#[test]
fn a_bad_put_line_costs_that_line_alone() {
    let text =
        format!("\u{feff}# dump\nput m 1 2 h=a\nput m x 3\nput {}\nput m 4 5 h=a", "m".repeat(300));
    assert_eq!(
        loaded(&text, &[]),
        [
            "line 3: expected Unix seconds or milliseconds, not `x`",
            "line 4: over the `message` limit of 200 bytes in a message",
            "m{h=a} 1=2 4=5",
        ]
    );
}

#[test]
fn a_point_gives_a_metric_for_each_numeric_field() {
    let text = "put n=1 1000000000\ncpu,host=a user=1.5,table=2i,up=t,note=\"x\",core=7 2000000000";
    assert_eq!(
        loaded(text, &["core", "*"]),
        [
            "cpu.table{core=7,host=a} 2=2",
            "cpu.up{core=7,host=a} 2=1",
            "cpu.user{core=7,host=a} 2=1.5",
            "put.n{} 1=1",
        ]
    );
}

#[test]
fn text_and_key_columns_are_tags_and_a_gap_is_neither() {
    let text = "Time,bus,bus line,speed,load\n10,007,red,1,5\n20,007,red,N/A,6\n30,007,red,3,\n";
    assert_eq!(
        loaded(text, &["bus"]),
        ["load{bus=007,bus_line=red} 10=5 20=6", "speed{bus=007,bus_line=red} 10=1 30=3"]
    );
}

#[test]
fn columns_that_a_query_cannot_spell_stay_apart() {
    assert_eq!(loaded("ts,t °C,t °F\n1,2,3\n", &[]), ["t__C{} 1=2", "t__F{} 1=3"]);
    assert_eq!(loaded("ts,ток,шум\n1,2,3\n", &[]), ["___{} 1=2", "____2{} 1=3"]);
}

#[test]
fn nested_json_has_dotted_names_and_needs_a_time() {
    let text =
        "{\"ts\":5,\"id\":\"a\",\"gps\":{\"speed\":9},\"list\":[1]}\n{\"id\":\"b\",\"v\":1}\n";
    assert_eq!(
        loaded(text, &[]),
        ["line 2: the message has no time; `--time-field` names it", "gps.speed{id=a} 5=9"]
    );
}

#[test]
fn an_influx_export_gives_what_its_line_protocol_would() {
    let table = ",result,table,_start,_time,_value,_field,_measurement,host\n\
                 ,,0,1970-01-01T00:00:00Z,1970-01-01T00:00:07Z,1.5,user,cpu,a\n";
    let annotations = "#group,false,false,true,false,false,true,true,true\n\
        #datatype,string,long,dateTime:RFC3339,dateTime:RFC3339,double,string,string,string\n";
    for text in [table.to_owned(), format!("{annotations}{table}")] {
        assert_eq!(loaded(&text, &[]), ["cpu.user{host=a} 7=1.5"]);
    }
}
