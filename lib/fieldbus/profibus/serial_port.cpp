// SPDX-License-Identifier: MIT
#include "fieldbus/profibus/serial_port.hpp"

#include "support/system_error.hpp"
#include "support/text.hpp"

#include <cerrno>
#include <utility>

// The C library's termios cannot ask for 45450 baud.
#include <asm/termbits.h>
#include <fcntl.h>
#include <linux/serial.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <unistd.h>

namespace ssimod::profibus {
namespace {

/// PROFIBUS allows 0.3 %.
bool close_enough(unsigned actual, unsigned wanted) {
    return (std::max(actual, wanted) - std::min(actual, wanted)) * std::uint64_t{1000} <=
           wanted * std::uint64_t{3};
}

/// Few drivers have the flag; USB adapters that do then stop holding bytes back for 16 ms.
void ask_for_low_latency(int port) {
    serial_struct serial{};
    if (ioctl(port, TIOCGSERIAL, &serial) != 0)
        return;
    serial.flags |= ASYNC_LOW_LATENCY;
    ioctl(port, TIOCSSERIAL, &serial);
}

} // namespace

SerialPort::SerialPort(std::string path, unsigned baud)
    : path_(std::move(path)), port_(Descriptor::open(path_, O_RDWR | O_NOCTTY | O_NONBLOCK)) {
    const std::string action = "use " + printable(path_) + " for PROFIBUS";
    if (flock(fd(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
        throw system_error(EBUSY, action);

    termios2 mode{};
    mode.c_iflag = INPCK | PARMRK;
    mode.c_cflag = BOTHER | CS8 | PARENB | CREAD | CLOCAL;
    mode.c_ispeed = baud;
    mode.c_ospeed = baud;
    mode.c_cc[VMIN] = 1;
    if (ioctl(fd(), TCSETSF2, &mode) != 0 || ioctl(fd(), TCGETS2, &mode) != 0)
        throw system_error(errno, action, "name a serial port");
    if (!close_enough(mode.c_ospeed, baud))
        throw Error(Error::Kind::invalid, "cannot " + action + ": it runs at " +
                                              std::to_string(mode.c_ospeed) + " baud, not " +
                                              std::to_string(baud) + "; choose another rate");
    ask_for_low_latency(fd());
}

bool SerialPort::enable_rs485() noexcept {
    // The polarity and delays that the firmware gave are kept.
    serial_rs485 mode{};
    if (ioctl(fd(), TIOCGRS485, &mode) != 0)
        return false;
    if ((mode.flags & (SER_RS485_RTS_ON_SEND | SER_RS485_RTS_AFTER_SEND)) == 0)
        mode.flags |= SER_RS485_RTS_ON_SEND;
    mode.flags |= SER_RS485_ENABLED;
    return ioctl(fd(), TIOCSRS485, &mode) == 0;
}

ByteView SerialPort::read(std::span<std::uint8_t> buffer) {
    const ssize_t count = ::read(fd(), buffer.data(), buffer.size());
    if (count > 0)
        return buffer.first(static_cast<std::size_t>(count));
    if (count < 0 && (errno == EAGAIN || errno == EINTR))
        return {};
    throw Error(Error::Kind::io, printable(path_) + " is gone; plug the adapter in again");
}

void SerialPort::write(ByteView bytes) noexcept {
    // What cannot go now would only collide with the master's next telegram.
    if (::write(fd(), bytes.data(), bytes.size()) != static_cast<ssize_t>(bytes.size()))
        ioctl(fd(), TCFLSH, TCOFLUSH);
}

} // namespace ssimod::profibus
