package rules.required_ipv6_test

import data.fixtures_test as fixtures
import data.rules.required_ipv6

test_fails_none if {
	given := fixtures.prod({"required_ipv6": {}}, {})
	fixtures.subjects(required_ipv6.findings) == ["a/r/web"] with input as given
}

test_passes_present if {
	parts := fixtures.with_block({"family": "ipv6"})
	given := fixtures.prod({"required_ipv6": {}}, parts)
	fixtures.subjects(required_ipv6.findings) == [] with input as given
}
