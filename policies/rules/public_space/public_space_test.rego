package rules.public_space_test

import data.fixtures_test as fixtures
import data.rules.public_space

test_fails_public_block if {
	parts := fixtures.with_block({"cidr": "172.32.0.0/16"})
	given := fixtures.prod({"public_space": {}}, parts)
	fixtures.subjects(public_space.findings) == ["a/r/web"] with input as given
}

test_fails_public_pool if {
	parts := {"pools": [object.union(fixtures.pool, {"cidrs": ["10.0.0.0/7"]})]}
	given := fixtures.prod({"public_space": {}}, parts)
	fixtures.subjects(public_space.findings) == ["corp"] with input as given
}

test_passes_public_scope if {
	parts := fixtures.with_block({"cidr": "172.32.0.0/16", "scope": "public"})
	given := fixtures.prod({"public_space": {}}, parts)
	fixtures.subjects(public_space.findings) == [] with input as given
}

test_passes_allowed if {
	parts := fixtures.with_block({"cidr": "172.32.0.0/16"})
	given := fixtures.prod({"public_space": {"allowed": ["172.32.0.0/12"]}}, parts)
	fixtures.subjects(public_space.findings) == [] with input as given
}
