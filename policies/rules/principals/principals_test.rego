package rules.principals_test

import data.fixtures_test as fixtures
import data.rules.principals

test_fails_unlisted if {
	given := fixtures.prod({"principals": {"allowed": ["blog"]}}, {})
	fixtures.subjects(principals.findings) == ["corp"] with input as given
}

test_passes_by_name if {
	given := fixtures.prod({"principals": {"allowed": ["shop"]}}, {})
	fixtures.subjects(principals.findings) == [] with input as given
}

test_passes_by_id if {
	given := fixtures.prod({"principals": {"allowed": ["222222222222"]}}, {})
	fixtures.subjects(principals.findings) == [] with input as given
}
