<property-set>
<property><id>most</id><formula><place-bound><place>a</place><place>b</place></place-bound></formula></property>
</property-set>
