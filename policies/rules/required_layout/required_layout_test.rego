package rules.required_layout_test

import data.fixtures_test as fixtures
import data.rules.required_layout

test_fails_none if {
	given := fixtures.prod({"required_layout": {}}, {})
	fixtures.subjects(required_layout.findings) == ["a/r/web"] with input as given
}

test_fails_other if {
	parts := {"entries": [object.union(fixtures.vpc, {"layout": "web"})]}
	given := fixtures.prod({"required_layout": {"allowed": ["eks"]}}, parts)
	fixtures.subjects(required_layout.findings) == ["a/r/web"] with input as given
}

test_passes_any if {
	parts := {"entries": [object.union(fixtures.vpc, {"layout": "web"})]}
	given := fixtures.prod({"required_layout": {}}, parts)
	fixtures.subjects(required_layout.findings) == [] with input as given
}

test_passes_listed if {
	parts := {"entries": [object.union(fixtures.vpc, {"layout": "web"})]}
	given := fixtures.prod({"required_layout": {"allowed": ["web"]}}, parts)
	fixtures.subjects(required_layout.findings) == [] with input as given
}
