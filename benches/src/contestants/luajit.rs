//! LuaJIT through mlua: a function that takes the fields as arguments.

use mlua::{Function, Lua};

use super::{Runner, runner};
use crate::{Workload, bind_fields};

pub(super) fn luajit(workload: Workload) -> Option<Runner> {
    let body = workload.source().replace("&&", "and").replace("!=", "~=");
    let body =
        body.replace("is_web(host)", &format!("find(host, '{}') ~= nil", Workload::HOST_PATTERN));
    let chunk = format!(
        "local sqrt, abs, find = math.sqrt, math.abs, string.find
         return function({}) return {body} end",
        workload.fields().join(", ")
    );
    let lua: &Lua = Box::leak(Box::new(Lua::new()));
    let function: Function = lua.load(chunk).eval().unwrap();
    macro_rules! run {
        ($($index:literal $field:ident),*) => {
            match workload {
                Workload::W4 => runner(move |message| function.call(($(message.$field,)*)).unwrap()),
                _ => runner(move |message| function.call::<bool>(($(message.$field,)*)).unwrap().into()),
            }
        };
    }
    bind_fields!(workload, run)
}
