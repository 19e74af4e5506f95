//! The node `alert`: a point goes in, and its group's level may change.

use telexpr_core::{Corrupt, Decoder, Diagnostic, Encoder, Fault, Selector, Slot, Value};
use telexpr_tick::script::{Call, Given, Node};

use super::calls::{Arguments, Operand, unknown_property};
use super::load::Builder;
use super::point::Tag;
use super::template::{Scene, Template};
use super::{Passed, Work};
use crate::Level;
use crate::engine::{Expression, Fields};
use crate::levels::Standing;
use crate::table::{Column, Record, Row};

const LEVELS: [Level; 3] = [Level::Info, Level::Warn, Level::Crit];

const PROPERTIES: &[&str] = &[
    "info",
    "warn",
    "crit",
    "infoReset",
    "warnReset",
    "critReset",
    "id",
    "message",
    "idTag",
    "idField",
    "levelTag",
    "levelField",
    "messageField",
    "durationField",
    "stateChangesOnly",
    "details",
    "category",
    "history",
    "all",
    "quiet",
];

/// What sends an alert somewhere, or holds it back from that.
const HANDLERS: &[&str] = &[
    "alerta",
    "bigPanda",
    "discord",
    "email",
    "exec",
    "hipChat",
    "kafka",
    "log",
    "mqtt",
    "opsGenie",
    "opsGenie2",
    "pagerDuty",
    "pagerDuty2",
    "post",
    "pushover",
    "sensu",
    "serviceNow",
    "slack",
    "snmpTrap",
    "talk",
    "tcp",
    "teams",
    "telegram",
    "victorOps",
    "zenoss",
    "topic",
    "flapping",
    "inhibit",
    "noRecoveries",
];

#[derive(Debug)]
pub(super) struct Alert {
    rule: usize,
    record: usize,
    /// One for each of [`LEVELS`].
    conditions: [Option<Expression>; 3],
    resets: [Option<Expression>; 3],
    id: Template,
    message: Template,
    measurement: Slot,
    fields: Fields,
    onward: Onward,
}

/// Which points go on to the next node, and what is added to them.
#[derive(Debug, Default)]
struct Onward {
    /// Whether any later stage wants them.
    is_wanted: bool,
    changes_only: bool,
    no_recoveries: bool,
    tags: Vec<(Tag, Note)>,
    fields: Vec<(Slot, Note)>,
}

#[derive(Clone, Copy, Debug)]
enum Note {
    Id,
    Level,
    Message,
    Duration,
}

/// An alert's level for one group, and since when that has not been `ok`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Raised {
    standing: Standing,
    since: i64,
}

impl Record for Raised {
    fn save(&self, column: usize, out: &mut Encoder<'_>) {
        self.standing.save(column, out);
        out.i64(self.since);
    }

    fn restore(&mut self, column: usize, from: &mut Decoder<'_>) -> Result<(), Corrupt> {
        self.standing.restore(column, from)?;
        self.since = from.i64()?;
        Ok(())
    }
}

impl Alert {
    pub(super) fn new(
        node: Node,
        rule: usize,
        builder: &mut Builder<'_>,
    ) -> Result<Self, Diagnostic> {
        node.call.exactly::<0>()?;
        let columns = vec![Column::named(builder.owner(), "level and onset", "the level")];
        let mut alert = Alert {
            rule,
            record: builder
                .layout()
                .add_record(Raised { standing: Standing::NEW, since: 0 }, columns),
            conditions: Default::default(),
            resets: Default::default(),
            id: Template::parse("{{ .Name }}:{{ .Group }}", builder.schema()).0,
            message: Template::parse("{{ .ID }} is {{ .Level }}", builder.schema()).0,
            measurement: builder.schema().add(Selector::Measurement),
            fields: Fields::default(),
            onward: Onward::default(),
        };
        let mut handler = None;
        for mut property in node.properties {
            alert.onward.no_recoveries |= property.name == "noRecoveries";
            // These two are also properties of a handler.
            let is_handlers = matches!((handler, &*property.name), (Some("zenoss"), "message"))
                || property.name == "teams" && !property.arguments.is_empty();
            if is_handlers || alert.set(&mut property, builder)? {
                continue;
            }
            let has_lambda =
                property.arguments.iter().any(|it| matches!(it.value, Given::Lambda(_)));
            match HANDLERS.iter().find(|&&name| name == property.name) {
                Some(name) => builder.skip(handler.insert(name)),
                None if handler.is_some() && !has_lambda => {}
                None => {
                    return Err(unknown_property(
                        "alert",
                        &property,
                        &[PROPERTIES, HANDLERS].concat(),
                    ));
                }
            }
        }
        alert.fields = Fields::of(alert.expressions());
        Ok(alert)
    }

    /// Takes a property, if it is one of the alert itself.
    fn set(&mut self, property: &mut Call, builder: &mut Builder<'_>) -> Result<bool, Diagnostic> {
        let name = property.name.clone();
        let (level, expressions) = match name.strip_suffix("Reset") {
            Some(level) => (level, &mut self.resets),
            None => (&*name, &mut self.conditions),
        };
        if let Some(index) = LEVELS.iter().position(|it| it.name() == level) {
            expressions[index] = Some(builder.expression(property.lambda()?, &name));
            return Ok(true);
        }
        let Onward { tags, fields, changes_only, .. } = &mut self.onward;
        let text = || property.only()?.text();
        match &*name {
            "id" => self.id = builder.template(property.only()?)?,
            "message" => self.message = builder.template(property.only()?)?,
            "idTag" => tags.push((builder.made_tag(&text()?), Note::Id)),
            "levelTag" => tags.push((builder.made_tag(&text()?), Note::Level)),
            "idField" => fields.push((builder.made_field(&text()?), Note::Id)),
            "levelField" => fields.push((builder.made_field(&text()?), Note::Level)),
            "messageField" => fields.push((builder.made_field(&text()?), Note::Message)),
            "durationField" => fields.push((builder.made_field(&text()?), Note::Duration)),
            "stateChangesOnly" => *changes_only = true,
            other => return Ok(PROPERTIES.contains(&other)),
        }
        Ok(true)
    }

    pub(super) fn want_points(&mut self) {
        self.onward.is_wanted = true;
    }

    pub(super) fn expressions(&self) -> impl Iterator<Item = &Expression> {
        self.conditions.iter().chain(&self.resets).flatten()
    }

    pub(super) fn run<'a>(
        &'a self,
        row: &mut Row<'_, Raised>,
        work: &mut Work<'_, 'a, '_>,
    ) -> Passed<'a> {
        let time = work.turn.time();
        let standing = &mut row.records.item(self.record).standing;
        let previous = standing.level;
        work.turn.tallies[self.rule].see(previous, standing.advance(time));
        let level = self.level(previous, row, work).unwrap_or(previous);
        let raised = row.records.item(self.record);
        raised.standing.level = level;
        if previous == Level::Ok && level != previous {
            raised.since = time.unwrap_or_default();
        }
        let duration = time.unwrap_or_default().saturating_sub(raised.since);
        work.turn.sample(self.rule, row, level, &self.fields);

        let is_passed = self.onward.passes(previous, level);
        if level == previous && !is_passed {
            return Ok(None);
        }
        let (slots, arena) = (work.turn.slots, work.turn.arena);
        let (task, measurement) = (work.turn.name(0), slots[self.measurement.index()]);
        let key = row.key_members(arena);
        let mut scene = Scene { task, measurement, key, slots, time, level, duration, id: "" };
        let id = self.id.render(&scene, arena).unwrap_or_default();
        scene.id = id;
        let message = self.message.render(&scene, arena).unwrap_or_default();
        if level != previous {
            let details = [("id", id.into()), ("message", message.into())];
            work.turn.event(self.rule, row, [previous, level], &details, &self.fields);
        }
        let note = |note| match note {
            Note::Id => id.into(),
            Note::Level => super::template::level_name(level).into(),
            Note::Message => message.into(),
            Note::Duration => Value::Int(duration),
        };
        is_passed.then(|| self.onward.annotate(note, work)).transpose()
    }

    /// Runs the lambdas that Kapacitor would, in its order. It gives no level if one fails.
    fn level<'a>(
        &'a self,
        current: Level,
        row: &mut Row<'_, Raised>,
        work: &mut Work<'_, 'a, '_>,
    ) -> Option<Level> {
        let mut has_failed = false;
        let mut test = |lambdas: &'a [Option<Expression>; 3], level| {
            let expression = lambdas[LEVELS.iter().position(|&it| it == level)?].as_ref()?;
            let holds = expression.test(Some(row), work.turn);
            let holds = work.or_report(expression, holds);
            has_failed |= holds.is_none();
            holds
        };
        let falling = || LEVELS.into_iter().rev();
        let mut upper = falling().filter(|&level| level >= current);
        // The current level is in both, so its lambda may run twice on one point.
        let mut lower = falling().filter(|&level| level <= current);
        let level = upper
            .find(|&level| test(&self.conditions, level) == Some(true))
            .or_else(|| (test(&self.resets, current) == Some(false)).then_some(current))
            .or_else(|| lower.find(|&level| test(&self.conditions, level) == Some(true)));
        (!has_failed).then_some(level.unwrap_or(Level::Ok))
    }
}

impl Onward {
    fn passes(&self, previous: Level, level: Level) -> bool {
        self.is_wanted
            && match (level == previous, level == Level::Ok) {
                (true, is_ok) => !is_ok && !self.changes_only,
                (false, is_ok) => !(is_ok && self.no_recoveries),
            }
    }

    fn annotate<'a>(
        &'a self,
        note: impl Fn(Note) -> Value<'a>,
        work: &Work<'_, 'a, '_>,
    ) -> Result<&'a [Value<'a>], Fault> {
        let mut point = work.point()?;
        for (tag, which) in &self.tags {
            if let Value::Str(text) = note(*which) {
                point.set_tag(tag, text)?;
            }
        }
        self.fields.iter().for_each(|&(slot, which)| point.slots[slot.index()] = note(which));
        Ok(point.slots)
    }
}
