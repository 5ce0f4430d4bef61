# METADATA
# description: Entries are only in the regions that their environment allows.
# custom:
#   settings:
#     allowed: regions
package rules.regions

findings contains {"stage": name, "subject": entry.id, "message": message} if {
	some name, stage in input.stages
	allowed := stage.settings.regions.allowed
	some entry in stage.entries
	not entry.region in allowed
	message := $"{entry.id} is in {entry.region}, which {name} does not allow; use one of {concat(", ", allowed)}"
}
