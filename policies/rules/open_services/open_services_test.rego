package rules.open_services_test

import data.fixtures_test as fixtures
import data.rules.open_services

orders := {"id": "a/r/orders", "account": "a", "open": true}

test_fails_service_and_network if {
	parts := {"services": [orders], "service_networks": [object.union(orders, {"id": "a/r/core"})]}
	given := fixtures.prod({"open_services": {"allowed": ["b"]}}, parts)
	fixtures.subjects(open_services.findings) == ["a/r/core", "a/r/orders"] with input as given
}

test_passes_listed if {
	every listed in ["a", "a/r/orders"] {
		given := fixtures.prod({"open_services": {"allowed": [listed]}}, {"services": [orders]})
		fixtures.subjects(open_services.findings) == [] with input as given
	}
}

test_passes_closed if {
	given := fixtures.prod({"open_services": {}}, {"services": [object.union(orders, {"open": false})]})
	fixtures.subjects(open_services.findings) == [] with input as given
}

test_passes_unset if {
	fixtures.subjects(open_services.findings) == [] with input as fixtures.prod({}, {"services": [orders]})
}
