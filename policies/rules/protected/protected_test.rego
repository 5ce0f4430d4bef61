package rules.protected_test

import data.fixtures_test as fixtures
import data.rules.protected

test_fails_deletion if {
	given := fixtures.prod({"protected": {}}, {})
	fixtures.subjects(protected.findings) == ["a/r/web"] with input as given
}

test_passes_creation if {
	parts := {"changes": [object.union(fixtures.change, {"action": "create"})]}
	given := fixtures.prod({"protected": {}}, parts)
	fixtures.subjects(protected.findings) == [] with input as given
}

test_passes_implied_deletion if {
	parts := {"changes": [object.union(fixtures.change, {"implied": true})]}
	given := fixtures.prod({"protected": {}}, parts)
	fixtures.subjects(protected.findings) == [] with input as given
}
