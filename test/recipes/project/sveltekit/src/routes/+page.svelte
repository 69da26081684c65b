<script>
  let { data } = $props();
</script>

<h1>Basket of {data.user}</h1>
{#await data.items}
  <p>Loading</p>
{:then items}
  <p>{items.length} items</p>
{/await}
