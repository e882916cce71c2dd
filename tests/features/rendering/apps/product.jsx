import { useEffect, useState } from "react";
import { useParams } from "react-router";

export default function Product() {
  const { id } = useParams();
  const [product, setProduct] = useState(null);
  useEffect(() => {
    fetch(`/api/products/${id}`)
      .then((answer) => answer.json())
      .then(setProduct);
  }, [id]);
  if (!product) return "Loading…";
  return (
    <article>
      <title>{product.name}</title>
      <h1>{product.name}</h1>
      <img src={`/pictures/${id}.png`} alt="" />
      <p className="price">{product.price}</p>
    </article>
  );
}
