//go:build unix && !linux

package exec

import "syscall"

// Here a child learns of our death only from the end of its input.
func dieWithParent(*syscall.SysProcAttr) {}
