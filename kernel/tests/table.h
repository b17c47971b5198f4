/* SPDX-License-Identifier: GPL-2.0-only */
/* Runs a test once for each row of a table, under the row's name. */
#ifndef SSI_TESTS_TABLE_H
#define SSI_TESTS_TABLE_H

#include <kunit/test.h>
#include <linux/module.h>

#define SSI_TABLE(_rows)							\
	static void _rows##_describe(const typeof(_rows[0]) *row, char *text)	\
	{									\
		strscpy(text, row->name, KUNIT_PARAM_DESC_SIZE);		\
	}									\
	KUNIT_ARRAY_PARAM(_rows##_table, _rows, _rows##_describe)

#endif
