package rules.regions_test

import data.fixtures_test as fixtures
import data.rules.regions

test_fails_other_region if {
	given := fixtures.prod({"regions": {"allowed": ["eu-west-1"]}}, {})
	fixtures.subjects(regions.findings) == ["a/r/web"] with input as given
}

test_passes_allowed_region if {
	given := fixtures.prod({"regions": {"allowed": ["us-east-1"]}}, {})
	fixtures.subjects(regions.findings) == [] with input as given
}
