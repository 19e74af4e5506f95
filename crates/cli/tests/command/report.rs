use std::fs;

use crate::harness::telexpr;

const HOT: &str = "key = ['k']\n[[alert]]\nname = 'hot'\ncrit = '\"v\" > 90.0'";

/// The page for `rules`, in a file of that `name`, over `input`.
fn page(name: &str, rules: &str, input: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    let [path, page] = [name, "out.html"].map(|it| folder.path().join(it).display().to_string());
    fs::write(&path, rules).unwrap();
    let ran = telexpr(&["run", &path, "--report", &page], input);
    assert_eq!(ran, telexpr(&["run", &path], input), "a report changes nothing else");
    assert_eq!(ran.status, 0, "{ran}");
    fs::read_to_string(page).unwrap()
}

/// The text between each `before` and the next `after`.
fn parts<'p>(page: &'p str, before: &str, after: &str) -> Vec<&'p str> {
    page.split(before).skip(1).map(|rest| rest.split_once(after).unwrap().0).collect()
}

#[test]
fn a_level_is_shaded_from_its_event_to_the_next() {
    let input = "k,time,v\na,0,1\na,25,99\na,50,95\na,75,1\na,100,1\n";
    let page = page("r.toml", HOT, input);
    let chart = parts(&page, r#"<svg class="chart""#, "</figure>")[0];
    assert_eq!(parts(chart, "<rect ", " height"), [r#"class="crit" x="25.00%" width="50.00%""#]);
    assert_eq!(parts(&page, r#"<span class="level "#, "\""), ["crit", "ok"]);
}

#[test]
fn text_from_messages_and_rules_stays_text() {
    let rules = r#"key = ['<i k>']
        [[alert]]
        name = '</title><script>'
        crit = '''"<img onerror='x'>" > 0.0 AND "s" != '' '''"#;
    let input =
        r#"{"time":1,"<i k>":"<script>\u001b\"&","<img onerror='x'>":1,"s":"</td><script>"}"#;
    let page = page("r.toml", rules, input);
    for raw in ["<script", "<img", "<i k", "\x1b", "'x'", "://"] {
        assert!(!page.contains(raw), "{raw}");
    }
    assert!(page.contains(r"&lt;script&gt;\u001b&quot;&amp;"));
}

#[test]
fn a_long_series_is_thinned_and_keeps_its_peaks() {
    let value = |n| if n == 54_321 { -7777 } else { n % 100 };
    let input: String =
        (0..100_000).map(|n| format!("m,k=a v={} {n}000000000\n", value(n))).collect();
    let page = page("r.toml", HOT, &input);
    assert!(page.contains("-7777 to 99 · 100,000 points thinned"));
    assert!(page.contains("1,499 events left out") && page.contains("shaded as one"));
    assert!(page.len() < 300_000, "{}", page.len());
}

#[test]
fn of_many_keys_those_that_fired_most_are_shown() {
    let point = |key, value| format!("m,k={key} v={value} 1\n");
    let mut input: String = (0..3000).map(|key| point(key, 99)).collect();
    for key in [2999, 7, 2999, 2500, 2999, 7] {
        input += &(point(key, 0) + &point(key, 99));
    }
    let page = page("r.toml", HOT, &input);
    assert_eq!(
        parts(&page, r#"<h3><span><span class="pair"><i>k</i> "#, "<")[..3],
        ["2999", "7", "2500"]
    );
    assert_eq!(parts(&page, "<small>fired ", " ")[..4], ["4", "3", "2", "1"]);
    assert!(page.contains("Showing the 12 that fired most, of more than 1,024 keys."));
}

#[test]
fn only_the_intervals_that_are_reported_are_shaded() {
    let rules = r#"{"selectors":[{"type":"expression","expression":"v > 5"}],
        "counters":[],"validate_interval":"duration >= 20"}"#;
    let input = "ident,time,v\na,0,9\na,10,0\na,50,9\na,80,9\na,100,0\n";
    let page = page("trips.json", rules, input);
    let chart = parts(&page, r#"<svg class="chart""#, "</figure>")[0];
    assert_eq!(parts(chart, "<rect ", " height"), [r#"class="info" x="50.00%" width="30.00%""#]);
}

#[test]
fn odd_input_still_gives_a_page() {
    assert!(page("r.toml", HOT, "").contains("Nothing reached this rule."));
    assert!(page("r.toml", HOT, "{\"v\":1}\n{\"v\":99}").contains("crit: message 2 to message 2"));
    let extremes = "m v=1.7e308 -9223372036854775806\nm v=-1.7e308 9223372036854775806";
    assert!(!page("r.toml", HOT, extremes).contains("NaN"));
}

#[test]
fn a_page_that_cannot_be_written_is_refused_before_the_run() {
    let folder = tempfile::tempdir().unwrap();
    let [rules, nowhere] =
        ["r.toml", "no/out.html"].map(|it| folder.path().join(it).display().to_string());
    fs::write(&rules, HOT).unwrap();
    for (path, why) in [(&rules, "would overwrite"), (&nowhere, "cannot write")] {
        let ran = telexpr(&["run", &rules, "--report", path], "m v=99");
        assert!(ran.status == 2 && ran.stdout.is_empty() && ran.stderr.contains(why), "{ran}");
    }
    assert_eq!(fs::read_to_string(&rules).unwrap(), HOT);
}

#[test]
fn a_bosun_replay_charts_the_numbers_under_its_conditions() {
    let folder = tempfile::tempdir().unwrap();
    let [rules, path] =
        ["r.conf", "out.html"].map(|it| folder.path().join(it).display().to_string());
    let alert = "alert hot {\n$v = last(q(\"sum:m.v{k=*}\", \"30s\", \"\"))\nwarn = $v > 5\ncrit = $v > 8\n}";
    fs::write(&rules, alert).unwrap();
    let point = |(minute, value)| format!("put m.v {} {value} k=a\n", 1_704_067_200 + 60 * minute);
    let input: String = (0..).zip([1, 9, 9, 2, 3]).map(point).collect();
    let replay = "--data - --from 2024-01-01T00:00:00Z --to 2024-01-01T00:04:00Z --every 1m";
    let words: Vec<_> = ["run", &rules].into_iter().chain(replay.split(' ')).collect();
    assert_eq!(
        telexpr(&[&words[..], &["--report", &path]].concat(), &input),
        telexpr(&words, &input)
    );
    let page = fs::read_to_string(path).unwrap();
    let captions = parts(&page, "<figcaption>", "</figcaption>");
    assert!(matches!(captions[..], [it] if it.starts_with("<b>last(q(") && it.contains("1 to 9")));
    assert!(page.contains(r#"class="crit" x="25.00%" width="50.00%""#));
}
