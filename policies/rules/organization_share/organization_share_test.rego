package rules.organization_share_test

import data.fixtures_test as fixtures
import data.rules.organization_share

test_fails_organization if {
	parts := fixtures.with_principal({"kind": "organization"})
	given := fixtures.prod({"organization_share": {}}, parts)
	fixtures.subjects(organization_share.findings) == ["corp"] with input as given
}

test_passes_account if {
	given := fixtures.prod({"organization_share": {}}, {})
	fixtures.subjects(organization_share.findings) == [] with input as given
}
