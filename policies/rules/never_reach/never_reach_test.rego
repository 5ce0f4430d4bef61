package rules.never_reach_test

import data.fixtures_test as fixtures
import data.rules.never_reach

standing(settings, links) := object.union(fixtures.prod({"never_reach": settings}, {}), {"reach": {"standing": links}})

test_fails_environment_either_way if {
	some link in [fixtures.link, object.union(fixtures.link, {"from": fixtures.link.to, "to": fixtures.link.from})]
	given := standing({"environments": ["dev"]}, [link])
	fixtures.subjects(never_reach.findings) == ["transit/segments/lab"] with input as given
}

test_names_the_peer if {
	link := object.union(fixtures.link, {"via": "peering"})
	fixtures.subjects(never_reach.findings) == ["b/r/app"] with input as standing({"environments": ["dev"]}, [link])
}

test_names_the_service if {
	service := {"id": "a/r/orders", "kind": "service", "environments": ["prod"], "names": [], "vpcs": 0}
	link := {"from": fixtures.link.from, "to": service, "via": "service"}
	fixtures.subjects(never_reach.findings) == ["a/r/orders"] with input as standing({"environments": ["dev"]}, [link])
}

test_passes_other_environment if {
	given := standing({"environments": ["staging"]}, [fixtures.link])
	fixtures.subjects(never_reach.findings) == [] with input as given
}

test_fails_segments if {
	given := standing({"segments": {"live": ["lab"]}}, [fixtures.link])
	fixtures.subjects(never_reach.findings) == ["transit/segments/lab"] with input as given
}

test_fails_range if {
	range := {"id": "office", "kind": "range", "environments": [], "names": ["office"], "vpcs": 0}
	link := {"from": fixtures.link.from, "to": range, "via": "hub"}
	fixtures.subjects(never_reach.findings) == ["office"] with input as standing({"segments": {"lab": ["office"]}}, [link])
}

test_passes_other_segments if {
	given := standing({"segments": {"live": ["shared"]}}, [fixtures.link])
	fixtures.subjects(never_reach.findings) == [] with input as given
}
