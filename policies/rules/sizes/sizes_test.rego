package rules.sizes_test

import data.fixtures_test as fixtures
import data.rules.sizes

test_fails_too_large if {
	given := fixtures.prod({"sizes": {"largest": 21}}, {})
	fixtures.subjects(sizes.findings) == ["a/r/web"] with input as given
}

test_fails_too_small if {
	given := fixtures.prod({"sizes": {"smallest": 19}}, {})
	fixtures.subjects(sizes.findings) == ["a/r/web"] with input as given
}

test_passes_at_the_bounds if {
	given := fixtures.prod({"sizes": {"largest": 20, "smallest": 20}}, {})
	fixtures.subjects(sizes.findings) == [] with input as given
}

test_passes_ipv6_has_its_own if {
	parts := fixtures.with_block({"family": "ipv6", "prefix": 56})
	given := fixtures.prod({"sizes": {"smallest": 24}}, parts)
	fixtures.subjects(sizes.findings) == [] with input as given
}

test_fails_ipv6_too_large if {
	parts := fixtures.with_block({"family": "ipv6", "prefix": 48})
	given := fixtures.prod({"sizes": {"ipv6_largest": 56}}, parts)
	fixtures.subjects(sizes.findings) == ["a/r/web"] with input as given
}

test_passes_unrouted_has_any_size if {
	given := fixtures.prod({"sizes": {"largest": 22}}, fixtures.with_block({"unrouted": "pods"}))
	fixtures.subjects(sizes.findings) == [] with input as given
}
