using System.Numerics;
using RecordingPipeline.Ingest.Files;

namespace RecordingPipeline.Ingest.Arrays;

/// <summary>A group or an array in a file of named arrays: HDF5, MATLAB, NumPy or Igor.</summary>
internal interface IDataNode
{
    string Name { get; }

    /// <summary>From the root, whose own path is empty.</summary>
    string Path { get; }

    IDataNode? Parent { get; }

    IReadOnlyList<IDataNode> Children { get; }

    IEnumerable<string> AttributeNames { get; }

    /// <summary>The paths of links in this group that lead nowhere.</summary>
    IEnumerable<string> BrokenLinks => [];

    /// <summary>An attribute that holds one text or number.</summary>
    string? Text(string name);

    double? Number(string name);

    IDataArray? Array(string name);
}

internal interface IDataArray : IDataNode
{
    /// <summary>As NumPy and h5py show it, so MATLAB's and Igor's axes are reversed.</summary>
    long[] Shape { get; }

    /// <summary>A double, since a damaged header can make it overflow any integer.</summary>
    double Count { get; }

    /// <summary>The axes that are longer than 1.</summary>
    int[] LongAxes => [.. Enumerable.Range(0, Shape.Length).Where(axis => Shape[axis] > 1)];

    bool IsNumeric { get; }

    bool IsInteger { get; }

    bool IsInAnotherFile => false;

    /// <summary>What the format itself returns for elements that were never written, unless that is zero.</summary>
    double? FillValue => null;

    /// <summary>The one text or number that the array holds.</summary>
    string? ReadText();

    /// <summary>The value of an array that holds one finite number.</summary>
    double? ReadNumber();

    /// <summary>All values of a small array, in storage order.</summary>
    double[] ReadNumbers();

    /// <summary>One trace along the time axis for each index of the long axis that the slices leave free.</summary>
    T[][] ReadTraces<T>(int timeAxis, Scaling scaling, params ArraySlice[] slices)
        where T : struct, INumberBase<T>;
}

/// <summary>One index of one axis.</summary>
internal readonly record struct ArraySlice(int Axis, int Index);
