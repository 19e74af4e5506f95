use telexpr_dialects::Dialect::Flux;

#[test]
fn conformance() {
    crate::conformance::check(Flux);
}
