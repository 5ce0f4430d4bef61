package rules.counterpart_test

import data.fixtures_test as fixtures
import data.rules.counterpart

_with_dev(vpc) := object.union(
	fixtures.prod({"counterpart": {}}, {"changes": [object.union(fixtures.change, {"action": "create"})]}),
	{"stages": {"dev": {"entries": [vpc]}}},
)

test_fails_another_team if {
	given := _with_dev(object.union(fixtures.vpc, {"owner": "other"}))
	fixtures.subjects(counterpart.findings) == ["a/r/web"] with input as given
}

test_passes_namesake if {
	fixtures.subjects(counterpart.findings) == [] with input as _with_dev(fixtures.vpc)
}

test_passes_not_new if {
	fixtures.subjects(counterpart.findings) == [] with input as fixtures.prod({"counterpart": {}}, {})
}
