<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE article SYSTEM "article.dtd">
<article>
  <author>The allotment society</author>
  <title>Keeping a compost heap</title>
  <section id="layers">
    <para>Lay green waste and brown waste in turns.</para>
    <list>
    </list>
  </section>
</article>
