<property-set xmlns="http://mcc.lip6.fr/">
<property><id>one</id><formula><all-paths><globally><disjunction>
<negation><is-fireable><transition>t</transition></is-fireable></negation>
<integer-le><integer-constant>1</integer-constant><tokens-count><place>a</place><place>b</place></tokens-count></integer-le>
</disjunction></globally></all-paths></formula></property>
<property><id>two</id><formula><all-paths><until>
<before><is-fireable><transition>u</transition></is-fireable></before>
<reach><is-fireable><transition>t</transition></is-fireable></reach>
</until></all-paths></formula></property>
</property-set>
