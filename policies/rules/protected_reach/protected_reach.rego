# METADATA
# description: No path by the hub, a peering or a service is closed in a protected environment without a waiver.
package rules.protected_reach

findings contains {"stage": name, "subject": _subject(near), "severity": severity, "message": message} if {
	some name, stage in input.stages
	_settings(stage) != null
	severity := object.get(_settings(stage), "severity", "error")
	some link in input.reach.closed
	link.via in {"hub", "peering", "service"}
	not _is_retirement(link, name)
	near := [side | some side in [link.from, link.to]; name in side.environments][0]
	fact := $"{link.from.id} no longer reaches {link.to.id}"
	message := $"with this, {fact}, and {name} is protected; add a waiver for {_subject(near)} if that is meant"
}

_settings(stage) := object.get(stage.settings, "protected_reach", object.get(stage.settings, "protected", null))

# `protected` asks for a waiver of that already.
_is_retirement(link, name) if {
	some side in [link.from, link.to]
	side.gone
	name in side.environments
}

_subject(side) := $"transit/segments/{side.id}" if side.kind == "segment"

else := side.id
