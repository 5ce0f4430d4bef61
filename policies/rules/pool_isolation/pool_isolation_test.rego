package rules.pool_isolation_test

import data.fixtures_test as fixtures
import data.rules.pool_isolation

test_fails_reaches_dev if {
	parts := fixtures.with_principal({"environments": ["dev", "prod"]})
	given := fixtures.prod({"pool_isolation": {}}, parts)
	fixtures.subjects(pool_isolation.findings) == ["corp"] with input as given
}

test_passes_own_environment if {
	given := fixtures.prod({"pool_isolation": {}}, {})
	fixtures.subjects(pool_isolation.findings) == [] with input as given
}

test_passes_excepted if {
	parts := fixtures.with_principal({"environments": ["dev"]})
	given := fixtures.prod({"pool_isolation": {"except": ["dev"]}}, parts)
	fixtures.subjects(pool_isolation.findings) == [] with input as given
}
