//go:build !linux

package memory

func systemLimits(int64) []Limit { return nil }
