<?xml version="1.0"?>
<boost_serialization><tracklets><item>
<objectType>Car</objectType><h>1.5</h><w>1.6</w><l>4</l><first_frame>0</first_frame>
<poses><item><tx>10</tx><ty>0</ty><tz>-1.7</tz><rz>0.5</rz><occlusion>0</occlusion><truncation>0</truncation></item></poses>
</item></tracklets></boost_serialization>
