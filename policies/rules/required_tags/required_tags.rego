# METADATA
# description: VPCs and reservations have the required tags, with allowed values.
# custom:
#   settings:
#     keys: list
#     values: lists
package rules.required_tags

findings contains {"stage": name, "subject": entry.id, "path": ["tags"], "message": message} if {
	some name, stage in input.stages
	some key in stage.settings.required_tags.keys
	some entry in stage.entries
	object.get(entry.tags, key, "") == ""
	message := $"{entry.id} lacks the tag {key}, which {name} requires; add it under tags, here or in account.yaml"
}

findings contains {"stage": name, "subject": entry.id, "path": ["tags", key], "message": message} if {
	some name, stage in input.stages
	some key, allowed in stage.settings.required_tags.values
	some entry in stage.entries
	value := entry.tags[key]
	not value in allowed
	message := $"{entry.id} has the tag {key}: {value}, which {name} does not allow; use one of {concat(", ", allowed)}"
}
