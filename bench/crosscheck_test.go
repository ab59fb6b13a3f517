package main

import (
	"strings"
	"testing"
)

func TestCrosscheck(t *testing.T) {
	var table strings.Builder
	if err := crosscheck(t.Context(), &table, 1, 45, 1e5); err != nil {
		t.Errorf("%v\n%s", err, &table)
	}
}
