terraform {
  required_version = ">= 1.2"
}

locals {
  entry   = one([for entry in var.registry.entries : entry if entry.id == var.id])
  subnets = try(local.entry.subnets, [])
}
