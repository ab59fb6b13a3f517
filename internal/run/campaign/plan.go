package campaign

import "mgsim/internal/run/folder"

// Plan is folder.Plan.
type Plan = folder.Plan

// ReadPlan is folder.ReadPlan.
func ReadPlan(dir string) (Plan, error) { return folder.ReadPlan(dir) }
