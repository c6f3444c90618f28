% Writes the files of this folder: octave write.m
save_header_format_string("# Created by Octave");
I = eye(3);
v.shortRange = 1.8:0.05:1.9;
v.fallingRange = 135.89:-0.001:135.886;
v.openRange = 0:0.25:0.9;
v.emptyRange = 1:0;
v.byColumns = I(:, [2 3 1]);
v.byRows = I([2 3 1], :);
v.diagonal = 2i * eye(2, 3);
v.sparseMask = sparse([1 0 0; 1 1 0] > 0);
v.sparseTrue = sparse(true);
v.sparseFalse = sparse(false(1, 2));
v.sparseComplex = sparse([1i 0; 0 2]);
v.mask = [true false; false false];
v.bytes = int8([1 -2; 3 4]);
v.tenth = single(0.1);
v.pages = reshape(1:8, 2, 2, 2);
v.list = {1:2, sparse([false true]), I([2 1 3], :)};
v.structs = struct("a", {1, 2});
v.noFields = repmat(struct(), 1, 2);
v.textOfPages = repmat("a\n# name: q\n", [1 1 2]);
v.textWithControls = [repmat("a\r\n", 1, 30), "\0"];
v.whole = 9;
for format = {"text", "v6", "v7"}
  save(["-" format{1}], [format{1} ".mat"], "-struct", "v");
end
