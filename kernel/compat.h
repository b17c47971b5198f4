/* SPDX-License-Identifier: GPL-2.0-only */
/* The newest kernel's names, on kernels back to 6.1. */
#ifndef SSI_COMPAT_H
#define SSI_COMPAT_H

#include <linux/hrtimer.h>
#include <linux/iio/buffer.h>
#include <linux/iio/iio.h>
#include <linux/spi/spi.h>
#include <linux/version.h>

/* Macros, as stable kernels have some of these names already. */

#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 2, 0)
#define spi_alloc_host(dev, size)	__spi_alloc_controller(dev, size, false)
#endif

#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 3, 0)
#define spi_get_chipselect(spi, index)	((spi)->chip_select)
#endif

/* Before, an SPI device was always named after its bus and chip select. */
#define SSI_SPI_NAMED_AFTER_SWNODE	(LINUX_VERSION_CODE >= KERNEL_VERSION(6, 10, 0))

#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 13, 0)
#define SSI_NAMESPACE			IIO_SSI_ENCODER
#define hrtimer_setup			ssi_hrtimer_setup

static inline void ssi_hrtimer_setup(struct hrtimer *timer,
				     enum hrtimer_restart (*function)(struct hrtimer *),
				     clockid_t clock, enum hrtimer_mode mode)
{
	hrtimer_init(timer, clock, mode);
	timer->function = function;
}
#else
#define SSI_NAMESPACE			"IIO_SSI_ENCODER"
#endif

#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 15, 0)
#define iio_device_claim_direct(indio_dev)	(!iio_device_claim_direct_mode(indio_dev))
#define iio_device_release_direct(indio_dev)	iio_device_release_direct_mode(indio_dev)
#endif

/* Wraps a gpio_chip.set that returns int, for kernels in which it returns nothing. */
#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 17, 0)
#define SSI_DEFINE_GPIO_SET(name, set)						\
	static void name(struct gpio_chip *chip, unsigned int line, int value)	\
	{									\
		set(chip, line, value);						\
	}
#else
#define SSI_DEFINE_GPIO_SET(name, set)						\
	static int name(struct gpio_chip *chip, unsigned int line, int value)	\
	{									\
		return set(chip, line, value);					\
	}
#endif

#endif
