dnl A client that leans on sed, both through autoconf's macros and by itself. It needs no compiler.
AC_INIT([Tide Tables], [2.14.3-rc1], [bugs@example.org])
AC_CONFIG_HEADERS([config.h])
AC_PROG_SED
AC_ARG_PROGRAM
AC_ARG_ENABLE([moon-phase], [AS_HELP_STRING([--enable-moon-phase], [show the moon])])
AC_ARG_WITH([ports], [AS_HELP_STRING([--with-ports=LIST], [the ports to know])])
AC_ARG_VAR([MOTTO], [text with characters that are special to sed])

dnl AC_PROG_SED prefers a sed that calls itself GNU's, wherever it is on PATH: the test sets SED.
major=`echo "$PACKAGE_VERSION" | $SED 's/\..*//'`
stage=`echo "$PACKAGE_VERSION" | $SED -n 's/^[[0-9.]]*-\([[a-z]]\{1,\}\).*/\1/p'`
AC_DEFINE_UNQUOTED([MAJOR], [$major], [The first part of the version.])
AC_DEFINE_UNQUOTED([STAGE], ["$stage"], [The stage of the release.])
AS_IF([test "$enable_moon_phase" = yes], [AC_DEFINE([MOON], [1], [Show the moon.])])

AH_TEMPLATE([PORT_LE_HAVRE], [Know Le Havre.])
AH_TEMPLATE([PORT_ST_MALO], [Know St Malo.])
AH_TEMPLATE([PORT_DOVER], [Know Dover.])
ports=`echo "$with_ports" | $SED 'y/,/ /'`
for port in $ports; do
  AC_DEFINE_UNQUOTED(AS_TR_CPP([PORT_$port]))
done

AC_SUBST([OBJECTS], [`echo "$ports" | $SED 's/[[^ ]][[^ ]]*/&.o/g'`])
AC_SUBST([REVERSED], [`printf '%s\n' $ports | $SED -n 'G;h;$s/\n/ /gp'`])
AC_SUBST([COMMAND], [`echo tides | $SED "$program_transform_name"`])
quoted=`printf '%s\n' "$MOTTO" | $SED 's/[["\\]]/\\\\&/g'`
AC_DEFINE_UNQUOTED([MOTTO], ["$quoted"], [The motto, as a C string.])
dnl A value this long is cut into pieces by sed on its way into config.status.
AC_SUBST([HOURS], [`seq 200 | $SED -e :more -e '$!N' -e 's/\n/:/' -e 't more'`])

AC_CONFIG_FILES([Makefile])
AC_OUTPUT
