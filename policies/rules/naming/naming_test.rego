package rules.naming_test

import data.fixtures_test as fixtures
import data.rules.naming

test_fails_mismatch if {
	given := fixtures.prod({"naming": {"pattern": "^prod-"}}, {})
	fixtures.subjects(naming.findings) == ["a/r/web"] with input as given
}

test_fails_broken_pattern if {
	given := fixtures.prod({"naming": {"pattern": "("}}, {})
	fixtures.subjects(naming.findings) == ["prod"] with input as given
}

test_passes_match if {
	given := fixtures.prod({"naming": {"pattern": "^[a-z]+$"}}, {})
	fixtures.subjects(naming.findings) == [] with input as given
}
