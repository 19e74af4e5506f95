use telexpr_core::{Arena, Value};
use telexpr_formats::{Block, Event, Options};

use crate::invariants::reader;

const WANTED: &[&str] = &["a", "s", "n.x", "=a", "@time", "@whole", "@series"];
const OBJECT: &str =
    "{\"time\":\"2014-04-10 00:04\",\"a\":1.5,\"s\":\"x\\ny\",\"n\":{\"x\":[1]}}\n";
const POINT: &str = "m,z=1,t=a\\ b a=1.5,s=\"x\\\"y\" 1\n";

#[test]
fn a_parser_that_has_warmed_up_allocates_nothing() {
    for (header, line) in
        [("", OBJECT), ("", POINT), ("time;a;s\n", "10.04.2014;1.234,5;\"x\"\"y\"\n")]
    {
        let (reader, input) =
            (reader(WANTED, &Options::default()), header.to_owned() + &line.repeat(100));
        let (mut parser, mut block) = (reader.parser(), Block::default());
        reader.split_stored(input.as_bytes()).unwrap().next_block(&mut block).unwrap();
        let mut messages = 0;
        let mut parse = || {
            let Ok(()) = parser.each(&block, |event, _| {
                messages += usize::from(matches!(event, Event::Message(_)));
                Ok::<_, std::convert::Infallible>(())
            });
        };
        (0..3).for_each(|_| parse());
        assert_eq!(allocation_counter::measure(parse).count_total, 0, "{line}");
        assert_eq!(messages, 400);
    }
}

#[test]
fn nor_does_it_for_single_messages() {
    let (mut parser, mut arena) = (reader(WANTED, &Options::default()).parser(), Arena::default());
    let mut parse = || {
        for text in [OBJECT, POINT] {
            arena.reset();
            parser.parse(text, &arena, &mut [Value::Missing; WANTED.len()]).unwrap();
        }
    };
    (0..3).for_each(|_| parse());
    assert_eq!(allocation_counter::measure(parse).count_total, 0);
}
