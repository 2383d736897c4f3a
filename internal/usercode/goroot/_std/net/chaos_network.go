package net

import (
	"internal/chaos/wire"
	"internal/poll"
	"internal/race"
	"os"
	"runtime"
	"syscall"
)

// chaosNetwork is the loopback network.
var chaosNetwork struct {
	// listeners holds the closed ones too: an address that the run has opened may be dialled, and refuses.
	listeners []*netFD
	ports     int
}

// chaosOpen takes the place of socket.
func chaosOpen(network string, family, sotype int, local, remote sockaddr) (*netFD, error) {
	if sotype != syscall.SOCK_STREAM {
		if remote != nil {
			runtime.ChaosRefuse("dials "+network+" ", remote.String())
		}
		runtime.ChaosRefuse("opens a socket for ", network)
	}
	runtime.ChaosStep(uint8(wire.Dial), &chaosNetwork)
	race.Disable()
	defer race.Enable()
	if remote == nil {
		return chaosListen(network, family, local)
	}
	listener := chaosListener(remote)
	if listener == nil {
		runtime.ChaosRefuse("dials an address that it did not open, ", remote.String())
	}
	if listener.chaos.closed {
		return nil, os.NewSyscallError("connect", syscall.ECONNREFUSED)
	}
	var near, far Addr = &UnixAddr{Name: "@", Net: network}, listener.laddr
	if tcp, ok := remote.(*TCPAddr); ok {
		ip := tcp.IP
		if ip == nil || ip.IsUnspecified() {
			ip = IPv4(127, 0, 0, 1)
		}
		near, far = &TCPAddr{IP: ip, Port: chaosPort()}, &TCPAddr{IP: ip, Port: tcp.Port}
	}
	client, server := chaosFD(network, family, near, far), chaosFD(listener.net, listener.family, far, near)
	client.chaos.peer, server.chaos.peer = server.chaos, client.chaos
	listener.chaos.backlog = append(listener.chaos.backlog, server)
	listener.chaos.notify()
	return client, nil
}

func chaosFD(network string, family int, local, remote Addr) *netFD {
	local, remote = chaosOwnCopy(local), chaosOwnCopy(remote)
	return &netFD{
		pfd: poll.FD{Sysfd: poll.ChaosInMemory, IsStream: true}, family: family, sotype: syscall.SOCK_STREAM,
		net: network, laddr: local, raddr: remote, isConnected: remote != nil, chaos: new(chaosSocket),
	}
}

// chaosOwnCopy returns an address that shares no memory with the one it was given, as one from the system would not.
func chaosOwnCopy(address Addr) Addr {
	switch a := address.(type) {
	case *TCPAddr:
		ip := a.IP
		if short := ip.To4(); short != nil {
			ip = short
		}
		return &TCPAddr{IP: append(IP(nil), ip...), Port: a.Port}
	case *UnixAddr:
		return &UnixAddr{Name: a.Name, Net: a.Net}
	}
	return nil
}

func chaosPort() int {
	const first, count = 40_000, 20_000
	chaosNetwork.ports++
	return first + chaosNetwork.ports%count
}

func chaosListen(network string, family int, local sockaddr) (*netFD, error) {
	if tcp, ok := local.(*TCPAddr); ok {
		bound := *tcp
		if bound.Port == 0 {
			bound.Port = chaosPort()
		}
		switch {
		case bound.IP != nil && !bound.IP.IsUnspecified() && !bound.IP.IsLoopback():
			runtime.ChaosRefuse("listens beyond loopback, on ", local.String())
		case bound.IP.IsLoopback():
		case family == syscall.AF_INET:
			bound.IP = IPv4zero
		default:
			bound.IP = IPv6unspecified
		}
		local = &bound
	}
	if other := chaosListener(local); other != nil && !other.chaos.closed {
		return nil, os.NewSyscallError("bind", syscall.EADDRINUSE)
	}
	fd := chaosFD(network, family, local, nil)
	chaosNetwork.listeners = append(chaosNetwork.listeners, fd)
	return fd, nil
}

// chaosListener returns the latest listener at an address, or nil. One on the same port and another
// loopback address stands for a closed one, so that a name with two addresses gets to the second.
func chaosListener(address sockaddr) (found *netFD) {
	wanted, isTCP := address.(*TCPAddr)
	anywhere := isTCP && (wanted.IP == nil || wanted.IP.IsUnspecified())
	for _, fd := range chaosNetwork.listeners {
		switch own, ok := fd.laddr.(*TCPAddr); {
		case !isTCP && fd.laddr.String() == address.String():
			found = fd
		case !isTCP || !ok || own.Port != wanted.Port || !anywhere && !wanted.IP.IsLoopback():
		case anywhere || own.IP.IsUnspecified() || own.IP.Equal(wanted.IP):
			found = fd
		case found == nil:
			found = &netFD{chaos: &chaosSocket{closed: true}}
		}
	}
	return found
}
