AC_INIT([paneld], [1.0.0])
AC_CONFIG_SRCDIR([libpanel/panel.h])
AC_CONFIG_AUX_DIR([build-aux])
AC_CONFIG_MACRO_DIR([m4])
AC_CONFIG_HEADERS([config.h])
AM_INIT_AUTOMAKE([1.14 foreign subdir-objects tar-ustar -Wall -Wno-portability])
AM_SILENT_RULES([yes])

AC_PROG_CC
: "${ARFLAGS=cr}" "${AR_FLAGS=cr}"
AM_PROG_AR
AC_SUBST([ARFLAGS])
LT_INIT([disable-static])
PKG_PROG_PKG_CONFIG
PKG_INSTALLDIR

PKG_CHECK_MODULES([DAEMON],
	[libusb-1.0 >= 1.0.23 libftdi1 >= 1.5 libevent >= 2.1 libconfig >= 1.5 jansson >= 2.11])
# The clients need only these two of them.
PKG_CHECK_MODULES([JANSSON], [jansson])
PKG_CHECK_MODULES([LIBCONFIG], [libconfig])

# PANELD_OPTION(name, PREFIX, modules, help, [part it belongs to]):
# a part that is built when its libraries are there.
AC_DEFUN([PANELD_OPTION], [
	AC_ARG_WITH([$1], [AS_HELP_STRING([--without-$1], [leave out $4])], [], [with_$1=auto])
	have_$1=no
	m4_ifval([$5], [AS_IF([test "$have_$5" = no], [
		AS_IF([test "$with_$1" = yes], [AC_MSG_ERROR([--with-$1 needs --with-$5])])
		with_$1=no])])
	AS_IF([test "$with_$1" != no], [
		PKG_CHECK_MODULES([$2], [$3], [have_$1=yes], [
			AS_IF([test "$with_$1" = yes], [AC_MSG_ERROR([--with-$1 needs $3])])])])
	AM_CONDITIONAL([HAVE_$2], [test "$have_$1" = yes])
	AS_IF([test "$have_$1" = yes], [AC_DEFINE([HAVE_$2], [1], [Built with $4])])
])
PANELD_OPTION([clients], [CLIENTS], [gdk-pixbuf-2.0], [the command-line clients])
PANELD_OPTION([libedit], [LIBEDIT], [libedit], [line editing in panelctl shell], [clients])
PANELD_OPTION([x11], [X11], [x11 >= 1.7 xext xdamage], [panel-mirror], [clients])
PANELD_OPTION([cairo], [CAIRO], [cairo], [the cairo clock example])
PANELD_OPTION([systemd], [SYSTEMD], [libsystemd], [readiness and watchdog notification])
PANELD_OPTION([cmocka], [CMOCKA], [cmocka], [the unit tests])
PANELD_OPTION([umockdev], [UMOCKDEV], [umockdev-1.0 >= 0.16], [the tests under the real libusb], [clients])

# PANELD_FOLDER(name, default, help). The defaults lie inside the prefix.
AC_DEFUN([PANELD_FOLDER], [
	AC_ARG_WITH([$1], [AS_HELP_STRING([--with-$1=DIR], [where to install $3])],
		[], [with_$1='$2'])
	AS_CASE([$with_$1], [yes | no], [AC_MSG_ERROR([--with-$1 needs a folder])])
	AC_SUBST([$1], [$with_$1])
])
PANELD_FOLDER([udevrulesdir], [${prefix}/lib/udev/rules.d], [the udev rules])
PANELD_FOLDER([systemdsystemunitdir], [${prefix}/lib/systemd/system], [the systemd units])
PANELD_FOLDER([sysusersdir], [${prefix}/lib/sysusers.d], [the sysusers file])
PANELD_FOLDER([bashcompletiondir], [${datadir}/bash-completion/completions], [bash completion])

# PANELD_MAN_TOOL(VARIABLE, program, usable): without it, the pages that a tarball brings are used.
AC_DEFUN([PANELD_MAN_TOOL], [
	AC_ARG_VAR([$1], [$2, which makes man pages; "no" to do without])
	AC_CHECK_PROG([$1], [$2], [$2], [no])
	AS_IF([test "$$1" != no && $3], [man_by_$2=yes],
		[test -d "$srcdir/doc/man/ready"], [man_by_$2="yes, from the tarball"],
		[man_by_$2="no (needs $2)"])
	AM_CONDITIONAL([HAVE_$1], [test "$man_by_$2" = yes])
])
PANELD_MAN_TOOL([HELP2MAN], [help2man], [test "$cross_compiling" = no])
PANELD_MAN_TOOL([LOWDOWN], [lowdown], [true])

# The distribution's Python comes first: it is the one that sees the packaged modules.
AC_ARG_VAR([PYTHON], [Python 3 with pytest and Pillow, for the end-to-end tests])
AC_PATH_PROG([PYTHON], [python3], [false], [/usr/bin$PATH_SEPARATOR$PATH])
AS_IF([test "$have_clients" = yes && "$PYTHON" -c 'import pytest, PIL' 2>/dev/null],
	[have_pytest=yes], [have_pytest=no])
AM_CONDITIONAL([HAVE_PYTEST], [test "$have_pytest" = yes])

WARNING_CFLAGS="-Wall -Wextra -Wshadow -Wformat=2 -Wstrict-prototypes -Wmissing-prototypes -Wvla"
AC_ARG_ENABLE([werror], [AS_HELP_STRING([--enable-werror], [treat warnings as errors])])
AS_IF([test "$enable_werror" = yes], [WARNING_CFLAGS="$WARNING_CFLAGS -Werror"])
AC_SUBST([WARNING_CFLAGS])

AC_ARG_ENABLE([sanitizers],
	[AS_HELP_STRING([--enable-sanitizers=LIST], [build with -fsanitize=LIST])],
	[], [enable_sanitizers=no])
AS_IF([test "$enable_sanitizers" = yes], [enable_sanitizers=address,undefined])
AS_IF([test "$enable_sanitizers" != no],
	[SANITIZER_CFLAGS="-fsanitize=$enable_sanitizers -fno-sanitize-recover=all"])

AC_ARG_ENABLE([fuzzing],
	[AS_HELP_STRING([--enable-fuzzing], [instrument for libFuzzer (clang 13 or later)])])
AS_IF([test "$enable_fuzzing" = yes], [
	AS_IF([test "$enable_sanitizers" = no],
		[AC_MSG_ERROR([--enable-fuzzing needs --enable-sanitizers and CC=clang])])
	SANITIZER_CFLAGS="$SANITIZER_CFLAGS -fsanitize=fuzzer-no-link \
-fsanitize-coverage-ignorelist=\$(top_srcdir)/tests/fuzz/uncovered.txt"])
AM_CONDITIONAL([FUZZING], [test "$enable_fuzzing" = yes])
AC_SUBST([SANITIZER_CFLAGS])
AC_SUBST([SANITIZERS], [$enable_sanitizers])

AC_CONFIG_FILES([Makefile])
AC_OUTPUT

AS_IF([test "$have_pytest" = no], [have_umockdev=no])
cat <<SUMMARY

paneld $PACKAGE_VERSION
  prefix                      $prefix
  command-line clients        $have_clients
  line editing (libedit)      $have_libedit
  panel-mirror (X11)          $have_x11
  cairo example               $have_cairo
  systemd notification        $have_systemd
  man pages of programs       $man_by_help2man
  man pages of files, library $man_by_lowdown
  unit tests (cmocka)         $have_cmocka
  end-to-end tests (pytest)   $have_pytest
  USB tests (umockdev)        $have_umockdev
  warnings as errors          ${enable_werror-no}
  sanitizers                  $enable_sanitizers
SUMMARY
