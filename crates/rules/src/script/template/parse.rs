//! Takes the text of a template and gives its pieces. An action that is not understood stays text.

use telexpr_core::{Comparison, Schema, Selector, Span};

use super::{Piece, Template, Term};

/// Terms nest by parentheses and by pipes, so an action's length bounds their depth.
const MOST_WORDS: usize = 100;

impl Template {
    /// Also gives the first action that is not understood.
    pub(in crate::script) fn parse(text: &str, schema: &mut Schema) -> (Template, Option<String>) {
        let mut parser = Parser { pieces: Vec::new(), open: Vec::new(), schema };
        let (mut rest, mut unknown) = (text, None);
        while let Some((before, after)) = rest.split_once("{{")
            && let Some((inside, after)) = after.split_once("}}")
        {
            let left = inside.strip_prefix('-').filter(|it| it.starts_with(char::is_whitespace));
            let action = left.unwrap_or(inside);
            let right = action.strip_suffix('-').filter(|it| it.ends_with(char::is_whitespace));
            parser.pieces.push(Piece::Text(left.map_or(before, |_| before.trim_end()).into()));
            if parser.action(right.unwrap_or(action).trim()).is_none() {
                let written = format!("{{{{{inside}}}}}");
                unknown.get_or_insert_with(|| Span::new(0, written.len()).excerpt(&written));
                parser.pieces.push(Piece::Text(written));
            }
            rest = right.map_or(after, |_| after.trim_start());
        }
        parser.pieces.push(Piece::Text(rest.into()));
        while !parser.open.is_empty() {
            parser.end();
        }
        (Template(parser.pieces), unknown)
    }
}

/// An `if` whose `end` is yet to come.
struct Open {
    /// The piece that jumps to the next branch, and those that jump to the end.
    test: Option<usize>,
    exits: Vec<usize>,
}

struct Parser<'s> {
    pieces: Vec<Piece>,
    /// `None` is a block that is not understood, whose `else` and `end` stay text too.
    open: Vec<Option<Open>>,
    schema: &'s mut Schema,
}

impl Parser<'_> {
    fn action(&mut self, action: &str) -> Option<()> {
        if action.starts_with("/*") {
            return Some(());
        }
        match &words(action)?[..] {
            ["if", condition @ ..] => {
                let test = self.test(condition);
                self.open.push(test.map(|test| Open { test: Some(test), exits: Vec::new() }));
                test.map(drop)
            }
            ["range" | "with", ..] => {
                self.open.push(None);
                None
            }
            ["else"] => self.otherwise(None),
            ["else", "if", condition @ ..] => self.otherwise(Some(condition)),
            ["end"] => self.end(),
            words => self.pipeline(words).map(|term| self.pieces.push(Piece::Print(term))),
        }
    }

    fn test(&mut self, condition: &[&str]) -> Option<usize> {
        let condition = self.pipeline(condition)?;
        self.pieces.push(Piece::Unless(condition, 0));
        Some(self.pieces.len() - 1)
    }

    fn otherwise(&mut self, condition: Option<&[&str]>) -> Option<()> {
        let open = self.open.last_mut()?.as_mut()?;
        open.exits.push(self.pieces.len());
        self.pieces.push(Piece::Jump(0));
        let failed = open.test.take();
        self.land(failed);
        if let Some(condition) = condition {
            self.open.last_mut()?.as_mut()?.test = Some(self.test(condition)?);
        }
        Some(())
    }

    fn end(&mut self) -> Option<()> {
        let Open { test, exits } = self.open.pop()??;
        self.land(exits.into_iter().chain(test));
        Some(())
    }

    /// Makes `jumps` go to the next piece.
    fn land(&mut self, jumps: impl IntoIterator<Item = usize>) {
        let next = self.pieces.len();
        for jump in jumps {
            if let Piece::Unless(_, target) | Piece::Jump(target) = &mut self.pieces[jump] {
                *target = next;
            }
        }
    }

    fn pipeline(&mut self, mut words: &[&str]) -> Option<Term> {
        self.commands(&mut words).filter(|_| words.is_empty())
    }

    /// Reads up to a closing parenthesis. Each command is the last argument of the next.
    fn commands(&mut self, words: &mut &[&str]) -> Option<Term> {
        let mut term = self.command(words, None)?;
        while let ["|", rest @ ..] = words {
            *words = rest;
            term = self.command(words, Some(term))?;
        }
        Some(term)
    }

    fn command(&mut self, words: &mut &[&str], piped: Option<Term>) -> Option<Term> {
        let operator = match **words {
            ["index", map, name, ref rest @ ..] if piped.is_none() => {
                *words = rest;
                return self.member(map, &unquote(name)?);
            }
            ["printf", ..] => None,
            ["eq", ..] => Some(Comparison::Equal),
            ["ne", ..] => Some(Comparison::NotEqual),
            ["lt", ..] => Some(Comparison::Less),
            ["le", ..] => Some(Comparison::LessOrEqual),
            ["gt", ..] => Some(Comparison::Greater),
            ["ge", ..] => Some(Comparison::GreaterOrEqual),
            _ => return self.operand(words).filter(|_| piped.is_none()),
        };
        *words = &words[1..];
        let mut terms = Vec::new();
        while !matches!(words.first(), None | Some(&("|" | ")"))) {
            terms.push(self.operand(words)?);
        }
        terms.extend(piped);
        match operator {
            Some(operator) => Some(Term::Compare(operator, terms.try_into().ok()?)),
            None => Some(Term::Printf(terms)),
        }
    }

    fn operand(&mut self, words: &mut &[&str]) -> Option<Term> {
        Some(match *words.split_off_first()? {
            "(" => self.commands(words).filter(|_| words.split_off_first() == Some(&")"))?,
            ".ID" => Term::Id,
            ".Name" => Term::Name,
            ".TaskName" => Term::TaskName,
            ".Group" => Term::Group,
            ".Level" => Term::Level,
            ".Time" | ".Time.UTC" => Term::Time,
            ".Duration" => Term::Duration,
            word if let Some(text) = unquote(word) => Term::Text(text),
            word if let Ok(number) = word.parse() => Term::Number(number),
            path => path.rsplit_once('.').and_then(|(map, name)| self.member(map, name))?,
        })
    }

    fn member(&mut self, map: &str, name: &str) -> Option<Term> {
        match map {
            ".Tags" => Some(Term::Tag(self.schema.add(Selector::Written(name.into())))),
            ".Fields" => Some(Term::Field(self.schema.add(Selector::field(name)))),
            _ => None,
        }
    }
}

/// Strings, with their quotes; parentheses and pipes; and whatever stands between them.
fn words(action: &str) -> Option<Vec<&str>> {
    let (mut words, mut rest) = (Vec::new(), action);
    while let Some(first) = rest.chars().next() {
        let length = match first {
            '(' | ')' | '|' => 1,
            '"' | '`' => {
                let mut is_escaped = false;
                2 + rest[1..].find(|character| {
                    let is_end = character == first && !is_escaped;
                    is_escaped = first == '"' && character == '\\' && !is_escaped;
                    is_end
                })?
            }
            _ => {
                rest.find(|it: char| it.is_whitespace() || "()|".contains(it)).unwrap_or(rest.len())
            }
        };
        words.push(&rest[..length]);
        rest = rest[length..].trim_start();
    }
    (words.len() <= MOST_WORDS).then_some(words)
}

fn unquote(word: &str) -> Option<String> {
    match word.strip_prefix('`') {
        Some(raw) => raw.strip_suffix('`').map(String::from),
        None => serde_json::from_str(word).ok(),
    }
}
