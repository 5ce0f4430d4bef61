# METADATA
# description: VPCs have subnets in enough zones.
# custom:
#   settings:
#     zones: integer
package rules.min_zones

findings contains {"stage": name, "subject": vpc.id, "message": message} if {
	some name, stage in input.stages
	least := stage.settings.min_zones.zones
	some vpc in stage.entries
	vpc.kind == "vpc"
	vpc.zones < least
	message := $"{vpc.id} has subnets in {vpc.zones} of the {least} zones that {name} requires; add a layout or subnets"
}
