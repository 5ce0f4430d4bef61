package rules.required_tags_test

import data.fixtures_test as fixtures
import data.rules.required_tags

test_fails_missing if {
	given := fixtures.prod({"required_tags": {"keys": ["team"]}}, {})
	fixtures.subjects(required_tags.findings) == ["a/r/web"] with input as given
}

test_fails_empty if {
	parts := {"entries": [object.union(fixtures.vpc, {"tags": {"tier": ""}})]}
	given := fixtures.prod({"required_tags": {"keys": ["tier"]}}, parts)
	fixtures.subjects(required_tags.findings) == ["a/r/web"] with input as given
}

test_fails_other_value if {
	given := fixtures.prod({"required_tags": {"values": {"tier": ["silver"]}}}, {})
	fixtures.subjects(required_tags.findings) == ["a/r/web"] with input as given
}

test_passes_allowed_value if {
	given := fixtures.prod({"required_tags": {"keys": ["tier"], "values": {"tier": ["gold"]}}}, {})
	fixtures.subjects(required_tags.findings) == [] with input as given
}
