using Apache.Arrow;
using Apache.Arrow.Types;
using Parquet;
using RecordingPipeline.Ingest.Arrow;
using RecordingPipeline.Ingest.Files;
using RecordingPipeline.Ingest.Signals;
using RecordingPipeline.Ingest.Tables;
using Table = RecordingPipeline.Ingest.Tables.Table;

namespace RecordingPipeline.Ingest.Parquet;

/// <summary>Parquet. Each row group is turned into an Arrow batch, so that both formats have the same layouts.</summary>
internal sealed class ParquetFormat : IRecordingFormat
{
    private const string ArrowSchemaKey = "ARROW:schema";

    public IReadOnlyList<string> Extensions => [".parquet"];

    public bool Recognises(SourceFile file) => file.Head.StartsWith("PAR1"u8);

    public FileContents Open(SourceFile file, ReadOptions options) =>
        TableLayout.Open(file, "Parquet", ReadTable(file, keepDoubles: false), options);

    /// <summary>The stream completes every read at once, so nothing is waited for.</summary>
    public static Table ReadTable(SourceFile file, bool keepDoubles) => ReadAsync(file, keepDoubles).GetAwaiter().GetResult();

    private static async Task<Table> ReadAsync(SourceFile file, bool keepDoubles)
    {
        using SourceStream stream = ParquetFraming.Open(file);
        await using ParquetReader reader = await ParquetReader.CreateAsync(stream).ConfigureAwait(false);
        Dictionary<string, string> metadata = reader.CustomMetadata;

        // Parquet has no durations and no metadata for a column. Arrow's writers keep both in a copy of their schema.
        Schema? original = metadata.TryGetValue(ArrowSchemaKey, out string? encoded)
            ? ArrowFormat.ReadSchema(file, Convert.FromBase64String(encoded))
            : null;
        ParquetColumn[] columns = [.. reader.Schema.Fields.Select(ParquetColumn.Of).OfType<ParquetColumn>()];
        var schema = new Schema(
            columns.Select(column => Describe(column, original?.GetFieldByName(column.Name))),
            (original?.Metadata ?? metadata).Concat(metadata).DistinctBy(pair => pair.Key));
        var builder = new ArrowTableBuilder(file, schema, keepDoubles);
        for (int index = 0; index < reader.RowGroupCount; index++)
        {
            using ParquetRowGroupReader group = reader.OpenRowGroupReader(index);
            List<IArrowArray> arrays = [];
            foreach (ParquetColumn column in group.RowCount > 0 ? columns : [])
            {
                arrays.Add(await column.ReadAsync(group).ConfigureAwait(false));
            }

            if (arrays.Count > 0)
            {
                builder.Add(new RecordBatch(schema, arrays, checked((int)group.RowCount)));
            }
        }

        return builder.ToTable();
    }

    private static Field Describe(ParquetColumn column, Field? original)
    {
        IArrowType? type = original is null ? null : ArrowValues.ItemType(original.DataType) ?? original.DataType;
        Dictionary<string, string> metadata = new(original?.Metadata ?? new Dictionary<string, string>());
        if (type is DurationType)
        {
            metadata["unit"] = ArrowValues.TimeUnitOf(type)!;
        }

        return new Field(column.Name, column.Type, nullable: true, metadata);
    }
}
