# METADATA
# description: VPCs take their subnets from a layout.
# custom:
#   settings:
#     allowed: list
package rules.required_layout

findings contains {"stage": name, "subject": vpc.id, "path": ["layout"], "message": message} if {
	some name, stage in input.stages
	settings := stage.settings.required_layout
	some vpc in stage.entries
	vpc.kind == "vpc"
	not _acceptable(vpc, settings)
	choices := concat(" or ", object.get(settings, "allowed", ["a layout"]))
	message := $"{name} requires {choices} for {vpc.id}; name it with the key layout"
}

_acceptable(vpc, settings) if vpc.layout in settings.allowed

_acceptable(vpc, settings) if {
	not settings.allowed
	vpc.layout
}
