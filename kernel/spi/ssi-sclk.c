// SPDX-License-Identifier: GPL-2.0-only
/*
 * SSI through an SPI controller: SCLK is the clock and MISO the data. A brief
 * transfer holds the frame, and a lengthy one also the tail that the judge
 * needs of a frame whose duration proves nothing.
 */

#include <linux/bitops.h>
#include <linux/property.h>
#include <linux/string.h>

#include "ssi-spi.h"

/* Two bytes, neither of which is usual as the last: that one ends in zeros. */
#define SSI_POISON		0x5b
#define SSI_POISON_SWAP		0xfe
/* The lengths of transfer must differ by enough to measure the clock. */
#define SSI_TAIL_CLOCKS_MIN	32
/* A Raspberry Pi's clock drops to 40 % without notice. */
#define SSI_SLOWDOWN_MAX	3

/* Each of the frame and its tail is rounded up to whole words. */
static_assert(2 * (SSI_BURST_CLOCKS_MAX + 31) <= SSI_BURST_WORDS * 32);
static_assert(SSI_BISS_CLOCKS_MAX + 31 <= SSI_BURST_WORDS * 32);

/* An encoder whose clock is on SCLK. */
struct ssi_sclk {
	struct ssi_spi bus;
	struct ssi_spi_transfer xfer;	/* the last transfer */
	struct ssi_judge judge;		/* of all transfers */
	u32 clock_hz;			/* the request that the members below are for, or 0 */
	unsigned int clocks;		/* likewise */
	unsigned int word_bits;		/* clock cycles in a word */
	unsigned int words[SSI_LENGTHS];	/* in each length of transfer */
	bool bit_banged;		/* the CPU makes every edge */
	u8 poison;			/* fills rx before a transfer */
	void *rx;			/* the words received */
	struct ssi_spi_chip chip;	/* in place of all the above, with a command */
};

/* Some controllers pause the clock between words, so use as few as possible. */
static void ssi_sclk_lay_out(struct ssi_sclk *sclk, const struct ssi_request *request)
{
	unsigned int clocks = request->clocks;
	unsigned int bits = max(DIV_ROUND_UP(clocks, DIV_ROUND_UP(clocks, 32)), 8U);
	/* LPSPI's DMA takes three-byte words for an error, and the transfer then times out. */
	u32 sizes = sclk->bus.spi->controller->bits_per_word_mask & ~SPI_BPW_RANGE_MASK(17, 24);

	sizes >>= bits - 1;
	sclk->word_bits = sizes ? bits + __ffs(sizes) : 8;
	sclk->words[SSI_BRIEF] = DIV_ROUND_UP(clocks, sclk->word_bits);
	sclk->words[SSI_LENGTHY] = sclk->words[SSI_BRIEF] +
		DIV_ROUND_UP(max_t(u32, clocks, SSI_TAIL_CLOCKS_MIN), sclk->word_bits);

	sclk->bus.warned &= sclk->clock_hz == request->clock_hz;
	sclk->clock_hz = request->clock_hz;
	sclk->clocks = clocks;
	sclk->judge = (struct ssi_judge){ };
}

static void ssi_sclk_unpack(const struct ssi_sclk *sclk, unsigned int words, u32 *bits)
{
	unsigned int i, width = sclk->word_bits;
	u64 word;

	memset32(bits, 0, SSI_BURST_WORDS);
	for (i = 0; i < words; i++) {
		word = width <= 8 ? ((const u8 *)sclk->rx)[i] :
		       width <= 16 ? ((const u16 *)sclk->rx)[i] : ((const u32 *)sclk->rx)[i];
		word = word << (64 - width) >> i * width % 32;
		bits[i * width / 32] |= upper_32_bits(word);
		if (lower_32_bits(word))
			bits[i * width / 32 + 1] = lower_32_bits(word);
	}
}

static int ssi_sclk_send(struct ssi_sclk *sclk, enum ssi_length length)
{
	unsigned int size = roundup_pow_of_two(BITS_TO_BYTES(sclk->word_bits));
	unsigned int words = sclk->words[length], tries = 2;
	struct ssi_spi_transfer *xfer = &sclk->xfer;
	int ret;

	xfer->span.clocks = words * sclk->word_bits;
	while (tries--) {
		xfer->transfer = (struct spi_transfer){
			.rx_buf = sclk->rx,
			.len = words * size,
			.bits_per_word = sclk->word_bits,
			.speed_hz = sclk->clock_hz,
			.ptp_sts_word_post = words - 1,
		};
		memset(sclk->rx, sclk->poison, words * size);

		ret = ssi_spi_sync(&sclk->bus, xfer, ssi_overhead_ns(&sclk->judge.clock, length));
		/* McSPI reports success when its last word timed out. */
		if (ret || memchr_inv(sclk->rx + (words - 1) * size, sclk->poison, size))
			return ret;
		sclk->poison ^= SSI_POISON_SWAP;
	}

	return -EIO;
}

static int ssi_sclk_calibrate(struct ssi_sclk *sclk, const struct ssi_request *request)
{
	struct ssi_calibration clock = { };
	struct ssi_span spans[SSI_LENGTHS];
	unsigned int length;
	int ret;

	do {
		for (length = 0; length < SSI_LENGTHS; length++) {
			ret = ssi_sclk_send(sclk, length);
			if (ret)
				return ret;
			spans[length] = sclk->xfer.span;
		}
		clock.nominal_ps = ssi_spi_nominal_ps(&sclk->xfer, 1);
	} while (!ssi_calibration_add(&clock, spans));

	/* A loop can send words of one bit. So can ECSPI, but that sleeps. */
	sclk->bit_banged = spi_is_bpw_supported(sclk->bus.spi, 1) &&
			   !clock.quickest[SSI_LENGTHY].slept;
	ssi_judge_calibrate(&sclk->judge, request, &clock, sclk->xfer.end);

	return 0;
}

static u32 ssi_sclk_cycle_ps(const struct ssi_sclk *sclk)
{
	return min(sclk->judge.clock.cycle_ps[SSI_BRIEF], sclk->judge.clock.cycle_ps[SSI_LENGTHY]);
}

/* Returns an &enum ssi_finding, or an error. */
static int ssi_sclk_try_frame(struct ssi_sclk *sclk, const struct ssi_request *request, bool again,
			      struct ssi_result *result)
{
	struct ssi_received data = { .bits = result->bits, .step = sclk->word_bits };
	struct ssi_judge *judge = &sclk->judge;
	u32 cycle_ps = ssi_sclk_cycle_ps(sclk);
	enum ssi_length length = SSI_BRIEF;
	int ret;

	if (sclk->bit_banged || SSI_SLOWDOWN_MAX * (cycle_ps / 1000) > request->stall_limit_ns)
		data.step = 1;
	/* A single word needs no tail, but to prove the clock. */
	if (!request->acknowledges && (again || ssi_judge_wants_tail(judge)) &&
	    (data.step < request->clocks || judge->state != SSI_CLOCK_STEADY))
		length = SSI_LENGTHY;

	ret = ssi_sclk_send(sclk, length);
	result->start = sclk->xfer.start;
	if (ret)
		return ret;

	ssi_sclk_unpack(sclk, sclk->words[length], result->bits);
	ssi_history_watch_line(&judge->history, request, result->bits);
	data.clocks = length == SSI_BRIEF ? request->clocks : sclk->xfer.span.clocks;
	ssi_judge_transfer(judge, length, &sclk->xfer.span,
			   ssi_longest_pause_ns(request, cycle_ps), 0);

	return ssi_judge_frame(judge, request, data, result);
}

static int ssi_sclk_read(struct ssi_transport *transport, const struct ssi_request *request,
			 struct ssi_result *result)
{
	struct ssi_sclk *sclk = container_of(transport, struct ssi_sclk, bus.transport);
	unsigned int tries = 0;
	bool between_words;
	u32 asked_ns;
	int ret;

	if (request->clocks != sclk->clocks || request->clock_hz != sclk->clock_hz)
		ssi_sclk_lay_out(sclk, request);

	do {
		if (ssi_judge_wants_calibration(&sclk->judge, request, sclk->xfer.end)) {
			ret = ssi_sclk_calibrate(sclk, request);
			if (ret)
				return ret;
		}
		ret = ssi_sclk_try_frame(sclk, request, tries, result);
		if (ret < 0)
			return ret;
	} while (++tries < SSI_SPI_TRIES &&
		 ssi_spi_tries_again(&sclk->bus, &sclk->judge, request, ret));

	ssi_spi_show_clock(&sclk->bus, request, &sclk->judge.clock, ssi_sclk_cycle_ps(sclk));
	asked_ns = NSEC_PER_SEC / request->clock_hz;
	between_words = sclk->words[SSI_BRIEF] > 1 && !sclk->bit_banged;
	result->gap_clocks = sclk->bit_banged ? 1 : sclk->word_bits;
	result->has_gaps = between_words && transport->cycle_ns > asked_ns + asked_ns / 64;

	return ssi_spi_conclude(&sclk->bus, request, ret, between_words ? 2 : 1, result);
}

static int ssi_sclk_exchange(struct ssi_transport *transport, struct ssi_word *word)
{
	struct ssi_sclk *sclk = container_of(transport, struct ssi_sclk, bus.transport);

	return ssi_spi_chip_exchange(&sclk->bus, &sclk->chip, word);
}

struct ssi_transport *ssi_sclk_create(struct spi_device *spi)
{
	struct ssi_transport *transport;
	struct device *dev = &spi->dev;
	struct ssi_sclk *sclk;

	/* SSI idles high with or without spi-cpol: mode 2, or mode 3 with spi-cpha. */
	if (!device_property_read_bool(dev, "clock-idle-low"))
		spi->mode |= SPI_CPOL;
	else if (spi->mode & SPI_CPOL)
		return ERR_PTR(dev_err_probe(dev, -EINVAL,
					     "give spi-cpol or clock-idle-low, not both\n"));

	sclk = devm_kzalloc(dev, sizeof(*sclk), GFP_KERNEL);
	if (!sclk)
		return ERR_PTR(-ENOMEM);

	sclk->bus.spi = spi;
	sclk->poison = SSI_POISON;
	sclk->rx = ssi_spi_alloc_buffer(spi, PAGE_SIZE);
	if (!sclk->rx || ssi_spi_chip_init(&sclk->chip, spi))
		return ERR_PTR(-ENOMEM);

	transport = &sclk->bus.transport;
	transport->name = "spi";
	transport->read = ssi_sclk_read;
	transport->exchange = ssi_sclk_exchange;
	transport->has_command_line = !(spi->controller->flags & SPI_CONTROLLER_NO_TX);
	transport->min_clock_hz = spi->controller->min_speed_hz;
	transport->max_clock_hz = spi->max_speed_hz ?: U32_MAX;

	return transport;
}
