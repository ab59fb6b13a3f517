//go:build !windows

package chart

import "os"

func understandsEscapes(*os.File) bool { return true }
