# METADATA
# description: Names match the pattern of their environment.
# custom:
#   settings:
#     pattern: text
package rules.naming

findings contains {"stage": name, "subject": entry.id, "message": message} if {
	some name, stage in input.stages
	pattern := stage.settings.naming.pattern
	regex.is_valid(pattern)
	some entry in stage.entries
	not regex.match(pattern, entry.name)
	message := $"the name {entry.name} does not match {pattern}, as {name} requires; rename it, which only retags it"
}

findings contains {"stage": name, "subject": name, "path": ["policy", "naming", "pattern"], "message": message} if {
	some name, stage in input.stages
	pattern := stage.settings.naming.pattern
	not regex.is_valid(pattern)
	message := $"the naming pattern {pattern} is not a regular expression; correct it"
}
