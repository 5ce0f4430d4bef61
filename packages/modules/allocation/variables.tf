variable "registry" {
  description = "The decoded JSON of `cadastre export`, or of one account's file from `cadastre export tree`."
  type        = any

  validation {
    condition     = try(var.registry.format == 1, false)
    error_message = "This is not a Cadastre export of format 1. Pass jsondecode(file(...)) of one."
  }
}

variable "id" {
  description = "The entry to look up, such as payments-dev/us-east-1/checkout."
  type        = string
  nullable    = false
}
