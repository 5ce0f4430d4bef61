package rules.protected_reach_test

import data.fixtures_test as fixtures
import data.rules.protected_reach

closing(settings, keys) := object.union(fixtures.prod(settings, {}), {"reach": {"closed": [link]}}) if {
	link := object.union(fixtures.link, keys)
}

test_fails_under_either_setting if {
	some rule in ["protected", "protected_reach"]
	fixtures.subjects(protected_reach.findings) == ["transit/segments/live"] with input as closing({rule: {}}, {})
}

test_passes_unprotected if {
	fixtures.subjects(protected_reach.findings) == [] with input as closing({}, {})
}

test_passes_own_retirement if {
	fixtures.subjects(protected_reach.findings) == [] with input as closing({"protected": {}}, {"to": {"gone": true}})
}

test_fails_retirement_elsewhere if {
	given := closing({"protected": {}}, {"from": {"gone": true}})
	fixtures.subjects(protected_reach.findings) == ["transit/segments/live"] with input as given
}

test_fails_service if {
	given := closing({"protected": {}}, {"via": "service"})
	fixtures.subjects(protected_reach.findings) == ["transit/segments/live"] with input as given
}

test_passes_internet if {
	fixtures.subjects(protected_reach.findings) == [] with input as closing({"protected": {}}, {"via": "internet"})
}

test_takes_the_severity_of_protected if {
	some finding in protected_reach.findings with input as closing({"protected": {"severity": "warning"}}, {})
	finding.severity == "warning"
}
