package rules.external_principals_test

import data.fixtures_test as fixtures
import data.rules.external_principals

test_fails_unknown if {
	parts := fixtures.with_principal({"known": false})
	given := fixtures.prod({"external_principals": {}}, parts)
	fixtures.subjects(external_principals.findings) == ["corp"] with input as given
}

test_fails_service_network if {
	network := {"id": "a/r/core", "principals": [object.union(fixtures.principal, {"known": false})]}
	given := fixtures.prod({"external_principals": {}}, {"service_networks": [network]})
	fixtures.subjects(external_principals.findings) == ["a/r/core"] with input as given
}

test_passes_known if {
	given := fixtures.prod({"external_principals": {}}, {})
	fixtures.subjects(external_principals.findings) == [] with input as given
}

test_passes_vouched_for if {
	parts := fixtures.with_principal({"known": false})
	given := fixtures.prod({"external_principals": {"accounts": ["222222222222"]}}, parts)
	fixtures.subjects(external_principals.findings) == [] with input as given
}
