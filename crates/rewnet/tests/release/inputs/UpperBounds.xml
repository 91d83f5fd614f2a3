<property-set><property><id>right</id>
<formula><place-bound><place>right</place></place-bound></formula>
</property></property-set>
